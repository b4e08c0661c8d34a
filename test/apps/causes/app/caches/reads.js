import { drizzle } from 'drizzle-orm/node-postgres'
import { integer, pgTable } from 'drizzle-orm/pg-core'
import { unstable_cache } from 'next/cache'
import postgres from 'postgres'
import { pool } from '../../lib/db.js'

const events = pgTable('caches_events', { id: integer() })
const count = async (text, values) => (await pool.query(text, values)).rows.length

export async function plain() {
  const { rows } = await pool.query('SELECT * FROM caches_events') // plain
  return rows.length
}

export async function built() {
  const rows = await drizzle(pool).select().from(events) // built
  return rows.length
}

export async function tagged() {
  const sql = postgres(process.env.DATABASE_URL, { max: 1 })
  const rows = await sql`SELECT id FROM caches_events` // tagged
  await sql.end()
  return rows.length
}

/** One statement is small in the route's first requests, and for another line of this one. */
export async function grown(ids) {
  const text = 'SELECT id FROM caches_events WHERE id <= $1'
  await pool.query(text, [1])
  await pool.query(text, [2])
  const { rows } = await pool.query(text, [ids.length]) // grown
  return rows.length
}

export async function bounded() {
  const ids = Array.from({ length: 1200 }, (_, index) => index + 1)
  const half = 'SELECT id FROM caches_events WHERE id % 2 = $1'
  return Promise.all([
    count('SELECT * FROM caches_events ORDER BY id LIMIT 1200'),
    count('SELECT * FROM caches_events WHERE id = ANY($1)', [ids]),
    count('SELECT id, count(*) FROM caches_events GROUP BY id'),
    unstable_cache(() => count('SELECT note FROM caches_events'))(),
    count(half, [0]),
    count(half, [1]),
  ])
}
