import { connection } from 'next/server'
import { pool } from '../../../lib/db.js'

export const maxDuration = 1

export async function GET() {
  await connection()
  await pool.query('SELECT pg_sleep(0.85)')
  return new Response('done')
}
