import { query } from './db'

export interface Order {
  id: number
  customer_id: number
  cents: number
  status: string
}

export function latestOrders() {
  return query<Order>('SELECT * FROM orders ORDER BY id DESC LIMIT $1', [20])
}

export function latestOrdersWithBuyers() {
  return query<Order & { buyer: string }>(
    `SELECT orders.*, customers.name AS buyer
     FROM orders JOIN customers ON customers.id = customer_id
     ORDER BY orders.id DESC LIMIT $1`,
    [20],
  )
}
