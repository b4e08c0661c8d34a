import { Heading } from '@/components/heading'
import { ORDER_COLUMNS, OrderRow, type Order } from '@/components/order-row'
import { Table } from '@/components/table'
import { db } from '@/lib/db'

export const dynamic = 'force-dynamic'

export default async function Orders() {
  const { rows } = await db.query<Order>('SELECT * FROM orders ORDER BY id DESC LIMIT $1', [20])
  return (
    <>
      <Heading title="Orders" path="/orders">
        Each row loads its own customer: 21 queries.
      </Heading>
      <Table columns={ORDER_COLUMNS}>
        {rows.map((order) => (
          <OrderRow key={order.id} order={order} />
        ))}
      </Table>
    </>
  )
}
