import { cookies } from 'next/headers'
import { pool } from '../../lib/db.js'

async function openCatalogue() {
  const visitor = (await cookies()).get('visitor')?.value
  return { visitor, list: () => pool.query('SELECT id, name FROM caches_teams ORDER BY name') }
}

export async function listProducts() {
  const catalogue = await openCatalogue()
  return (await catalogue.list()).rows
}
