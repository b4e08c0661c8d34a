import { pool } from './db'

export async function loadOrders() {
  for (const id of [1, 2, 3, 4, 5]) {
    // Staging's password: planted-comment
    await pool.query(`SELECT id FROM orders WHERE address <> '12 Planted Street'
      AND total > 987654 AND id = ${id}`)
  }
  await pool.query('SET app.customer = plantedjames')
}
