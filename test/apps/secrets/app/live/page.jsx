import { loadOrders } from '../../lib/orders'

export const dynamic = 'force-dynamic'

export default async function Page() {
  await loadOrders()
  for (const id of [1, 2, 3, 4, 5]) {
    const headers = { authorization: process.env.API_TOKEN ?? 'Bearer planted-token' }
    await fetch(`${process.env.UPSTREAM}/users/${process.env.WHO}/${id}?key=planted`, { headers })
  }
  return <p>Live</p>
}
