import { connection } from 'next/server'
import { pool } from '../../../lib/db.js'
import { isReady } from '../../../lib/heavy.js'

async function Author({ id }) {
  const { rows } = await pool.query('SELECT $1::int AS id', [id])
  return <li>{rows[0].id}</li>
}

export default async function Post() {
  await connection()
  return isReady() && [1, 2, 3, 4, 5, 6].map((id) => <Author key={id} id={id} />)
}
