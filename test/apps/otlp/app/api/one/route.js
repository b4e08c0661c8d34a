import { pool } from '../../../lib/db.js'

export async function GET() {
  return Response.json((await pool.query('SELECT 1 AS one')).rows)
}
