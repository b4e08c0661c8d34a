import { Pool } from 'pg'

export const pool = new Pool({ connectionString: process.env.DATABASE_URL, max: 4 })

export async function loop(times = 6) {
  for (let id = 0; id < times; id++) await pool.query('SELECT $1::int AS id', [id])
}
