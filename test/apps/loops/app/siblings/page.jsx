import { allBooks, allEssays } from '../../lib/data'
import { pool } from '../../lib/db'

export const dynamic = 'force-dynamic'

async function writer(id) {
  return (await pool.query('SELECT name FROM authors WHERE id = $1', [id])).rows[0].name
}

async function Books() {
  const names = []
  for (const book of await allBooks()) names.push(await writer(book.author_id)) // books
  return names.join()
}

async function Essays() {
  const names = []
  for (const essay of await allEssays()) names.push(await writer(essay.author_id)) // essays
  return names.join()
}

export default function Page() {
  return (
    <main>
      <Books />
      <Essays />
    </main>
  )
}
