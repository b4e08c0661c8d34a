import { authorOf } from '../lib/data'

async function Byline({ book }) {
  const author = await authorOf(book)
  return <i>{author.name}</i>
}

export function Book({ book }) {
  return <Byline book={book} />
}
