import { notFound } from 'next/navigation'
import { cache } from 'react'
import { query } from '../../lib/db.js'
import { prisma } from './clients.js'

export const find = cache(async (table, id) => {
  const [row] = await query(`SELECT * FROM waterfall_${table} WHERE id = $1`, [id])
  return row
})

export async function currentCustomer() {
  const customer = await find('customers', 305)
  if (!customer) notFound()
  return customer
}

export const getTeam = (id) => prisma.team.findUnique({ where: { id } })

export async function getOwnRegion() {
  const team = await find('teams', 204)
  return find('regions', team.next)
}
