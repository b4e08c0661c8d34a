import { Heading } from '@/components/heading'
import { ORDER_COLUMNS, OrderCells, type Order } from '@/components/order-row'
import { Table } from '@/components/table'
import { db } from '@/lib/db'

export const dynamic = 'force-dynamic'

export default async function Orders() {
  const { rows } = await db.query<Order & { name: string }>(
    `SELECT orders.*, customers.name FROM orders JOIN customers ON customers.id = customer_id
     ORDER BY orders.id DESC LIMIT $1`,
    [20],
  )
  return (
    <>
      <Heading title="Orders" path="/orders" fixed>
        A join brings the customers along: 1 query.
      </Heading>
      <Table columns={ORDER_COLUMNS}>
        {rows.map((order) => (
          <OrderCells key={order.id} order={order} buyer={order.name} />
        ))}
      </Table>
    </>
  )
}
