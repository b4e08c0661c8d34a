import { Pool } from 'pg'

export const pool = new Pool({ connectionString: process.env.DATABASE_URL, max: 4 })

export async function loop(secret = '') {
  for (let id = 0; id < 6; id++) {
    await pool.query(`/* ${secret} */ SELECT $1::int AS id, '${secret}' AS note`, [id])
  }
}
