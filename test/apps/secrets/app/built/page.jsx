import { loadOrders } from '../../lib/orders'

export default async function Page() {
  await loadOrders()
  return <p>Built</p>
}
