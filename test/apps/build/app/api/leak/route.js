import pg from 'pg'

export async function GET() {
  const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL })
  return Response.json((await pool.query('SELECT 1')).rows)
}
