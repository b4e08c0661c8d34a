import { Book } from '../../components/book'
import { allBooks } from '../../lib/data'

export const dynamic = 'force-dynamic'

export default async function Page() {
  const books = await allBooks()
  return books.map((book) => <Book key={book.id} book={book} />)
}
