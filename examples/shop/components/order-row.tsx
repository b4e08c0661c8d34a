import { customerById } from '@/lib/data/customers'
import type { Order } from '@/lib/data/orders'
import { formatCents } from '@/lib/money'
import { Row } from './table'

export const ORDER_COLUMNS = ['Order', 'Customer', 'Status', 'Total']

export function OrderCells({ order, buyer }: { order: Order; buyer: string }) {
  return <Row cells={[`#${order.id}`, buyer, order.status, formatCents(order.cents)]} />
}

export async function OrderRow({ order }: { order: Order }) {
  const customer = await customerById(order.customer_id)
  return <OrderCells order={order} buyer={customer.name} />
}
