import { pool } from '../../lib/db'

export const dynamic = 'force-dynamic'

export default async function Page() {
  const { rows } = await pool.query('SELECT name FROM posts JOIN users ON users.id = author_id')
  return rows.map(({ name }) => <li key={name}>{name}</li>)
}
