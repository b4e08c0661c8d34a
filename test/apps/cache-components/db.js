import { Pool } from 'pg'

const pool = (globalThis.pool ??= new Pool({ connectionString: process.env.DATABASE_URL }))

export async function nameOf(id) {
  return (await pool.query('SELECT name FROM users WHERE id = $1', [id])).rows[0].name
}

export async function cachedNameOf(id) {
  'use cache'
  return nameOf(id)
}
