import { loadOrders } from '../../lib/orders'

export default async function Page() {
  await loadOrders()
  for (const id of [1, 2, 3, 4, 5]) await fetch(`${process.env.UPSTREAM}/rechnungen/${id}`)

  for (const id of [1, 2, 3, 4, 5]) await fetch(`${process.env.UPSTREAM}/kunden/${id}`)
  return <p>Built</p>
}
