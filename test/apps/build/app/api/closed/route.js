import { after } from 'next/server'
import { Pool } from 'pg'

export async function GET() {
  const pool = new Pool({ connectionString: process.env.DATABASE_URL })
  after(() => pool.end())
  return Response.json((await pool.query('SELECT 1')).rows)
}
