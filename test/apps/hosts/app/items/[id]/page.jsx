import { pool } from '../../../lib/db.js'

export default async function Page() {
  await pool.query('SELECT now()')
  return <h1>The item</h1>
}
