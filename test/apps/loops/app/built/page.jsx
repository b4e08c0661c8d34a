import { allBooks, authorOf } from '../../lib/data'

export default async function Page() {
  for (const book of await allBooks()) await authorOf(book)
  return 'Built'
}
