import { Heading } from '@/components/heading'
import { ORDER_COLUMNS, OrderCells } from '@/components/order-row'
import { Table } from '@/components/table'
import { latestOrdersWithBuyers } from '@/lib/data/orders'

export const dynamic = 'force-dynamic'

export default async function Orders() {
  const orders = await latestOrdersWithBuyers()
  return (
    <>
      <Heading title="Orders" path="/orders" fixed>
        A join brings the customers along: 1 query.
      </Heading>
      <Table columns={ORDER_COLUMNS}>
        {orders.map((order) => (
          <OrderCells key={order.id} order={order} buyer={order.buyer} />
        ))}
      </Table>
    </>
  )
}
