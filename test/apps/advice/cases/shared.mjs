import pg from 'pg'

export const url = process.env.DATABASE_URL
export const pool = new pg.Pool({ connectionString: url })
export const ids = [1, 2, 3, 4, 5, 6, 7, 8]
/** Some are in `stock` already. */
export const rows = ids.map((id) => ({ id: id + 6, units: id * 3 }))
export const newRows = ids.map((id) => ({ id: id + 20, units: id }))

export async function each(items, work) {
  const results = []
  for (const item of items) results.push(await work(item))
  return results
}

export const sorted = (found) => found.flat().sort((a, b) => a.id - b.id)
