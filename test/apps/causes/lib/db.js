import { singleton } from 'next-checkup'
import { Pool } from 'pg'

export const pool = singleton(
  'pool',
  () => new Pool({ connectionString: process.env.DATABASE_URL }),
)

export async function query(text, values) {
  return (await pool.query(text, values)).rows
}
