import { Heading } from '@/components/heading'
import { ORDER_COLUMNS, OrderRow } from '@/components/order-row'
import { Table } from '@/components/table'
import { latestOrders } from '@/lib/data/orders'

export const dynamic = 'force-dynamic'

export default async function Orders() {
  const orders = await latestOrders()
  const rows = orders.map((order) => <OrderRow key={order.id} order={order} />)
  return (
    <>
      <Heading title="Orders" path="/orders">
        Each row loads its own customer: 21 queries.
      </Heading>
      <Table columns={ORDER_COLUMNS}>{rows}</Table>
    </>
  )
}
