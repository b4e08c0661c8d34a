import { pool } from '../../../lib/db.js'

export async function GET() {
  return Response.json((await pool.query('SELECT * FROM users WHERE id = $1', [1])).rows)
}
