import { db } from '@/lib/db'
import { formatCents } from '@/lib/money'
import { Row } from './table'

export interface Order {
  id: number
  customer_id: number
  cents: number
  status: string
}

export const ORDER_COLUMNS = ['Order', 'Customer', 'Status', 'Total']

export function OrderCells({ order, buyer }: { order: Order; buyer: string }) {
  return <Row cells={[`#${order.id}`, buyer, order.status, formatCents(order.cents)]} />
}

export async function OrderRow({ order }: { order: Order }) {
  const { rows } = await db.query('SELECT * FROM customers WHERE id = $1', [order.customer_id])
  return <OrderCells order={order} buyer={rows[0].name} />
}
