import { singleton } from 'next-checkup'
import { Pool, type QueryResultRow } from 'pg'

// Fixed: one pool for the process, however many bundles and reloads ask for it.
const pool = singleton('db', () => new Pool({ connectionString: process.env.DATABASE_URL }))

export async function query<Row extends QueryResultRow>(text: string, values: unknown[] = []) {
  const { rows } = await pool.query<Row>(text, values)
  return rows
}

export async function queryOne<Row extends QueryResultRow>(text: string, values: unknown[]) {
  const [row] = await query<Row>(text, values)
  if (!row) throw new Error(`No row for: ${text}`)
  return row
}
