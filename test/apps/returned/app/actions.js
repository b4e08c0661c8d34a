'use server'
import { ids, prisma } from '../lib/clients'

export async function loadAll() {
  return Promise.all(ids.map((id) => prisma.user.findFirst({ where: { id } }))) // exported
}
