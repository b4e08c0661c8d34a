import { notFound } from 'next/navigation'
import { pool } from '../../lib/db'

export const dynamic = 'force-dynamic'

const find = () => pool.query('SELECT name FROM users WHERE id = 0')

export async function generateMetadata() {
  await find()
  return {}
}

export default async function Page() {
  await find()
  notFound()
}
