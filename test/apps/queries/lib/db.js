import { Pool } from 'pg'

export const url = process.env.DATABASE_URL
export const pool = (globalThis.pool ??= new Pool({ connectionString: url, max: 2 }))
export const ids = (count) => Array.from({ length: count }, (_, index) => index + 1)

export async function eachUser(count = 6) {
  for (const id of ids(count)) {
    await pool.query('SELECT name FROM users WHERE id = $1', [id]) // each-user
  }
}
