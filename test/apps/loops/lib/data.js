import { query } from './db'

export const allBooks = () => query('SELECT * FROM books')
export const allEssays = (limit = 6) => query('SELECT * FROM essays LIMIT $1', [limit])

export async function authorById(id) {
  const [author] = await query('SELECT * FROM authors WHERE id = $1', [id]) // author-by-id
  return author
}

export async function authorOf(book) {
  return await authorById(book.author_id)
}

export async function option(key) {
  return (await query('SELECT value FROM options WHERE key = $1', [key]))[0].value
}

export async function each(items, work) {
  for (const item of items) await work(item)
}
