import { cache } from 'react'
import { ids, pool } from '../../lib/db'

export const dynamic = 'force-dynamic'

const getUser = cache((id) => pool.query('SELECT name FROM users WHERE id = $1', [id]))

async function Name() {
  return (await getUser(1)).rows[0].name
}

export default function Page() {
  return ids(10).map((id) => <Name key={id} />)
}
