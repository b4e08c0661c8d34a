import { query, queryOne } from './db'

export interface Customer {
  id: number
  name: string
  city: string
}

export interface Activity {
  orders: string
  reviews: string
  returns: string
}

export function allCustomers() {
  return query<Customer>('SELECT * FROM customers ORDER BY name')
}

export function customerById(id: number) {
  return queryOne<Customer>('SELECT * FROM customers WHERE id = $1', [id])
}

export async function countFor(table: keyof Activity, id: number) {
  const text = `SELECT count(*) FROM ${table} WHERE customer_id = $1`
  return (await queryOne<{ count: string }>(text, [id])).count
}

export function allCustomersWithActivity() {
  return query<Customer & Activity>(
    `SELECT c.*,
       (SELECT count(*) FROM orders WHERE customer_id = c.id) AS orders,
       (SELECT count(*) FROM reviews WHERE customer_id = c.id) AS reviews,
       (SELECT count(*) FROM returns WHERE customer_id = c.id) AS returns
     FROM customers c ORDER BY name`,
  )
}
