import { clientOn } from './clients.js'

export const dynamic = 'force-dynamic'

async function Row({ id }) {
  const db = clientOn('library')
  const customer = await db.customer.findUnique({ where: { id } })
  const orders = await db.order.count({ where: { customerId: id } })
  return <li>{`${customer.email}: ${orders}`}</li>
}

export default async function Page() {
  const orders = await clientOn('library').order.findMany({ orderBy: { id: 'asc' }, take: 6 })
  return orders.map((order) => <Row key={order.id} id={order.customerId} />)
}
