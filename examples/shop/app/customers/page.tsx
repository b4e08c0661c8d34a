import { CustomerTable, type Customer } from '@/components/customer-table'
import { Heading } from '@/components/heading'
import { db } from '@/lib/db'

export const dynamic = 'force-dynamic'

async function withCounts(customer: Customer): Promise<Customer> {
  const counts = await Promise.all([
    db.query('SELECT count(*) FROM orders WHERE customer_id = $1', [customer.id]),
    db.query('SELECT count(*) FROM reviews WHERE customer_id = $1', [customer.id]),
    db.query('SELECT count(*) FROM returns WHERE customer_id = $1', [customer.id]),
  ])
  const [orders, reviews, returns] = counts.map(({ rows }) => rows[0].count)
  return { ...customer, orders, reviews, returns }
}

export default async function Customers() {
  const { rows } = await db.query<Customer>('SELECT * FROM customers ORDER BY name')
  return (
    <>
      <Heading title="Customers" path="/customers">
        Promise.all hides three counts for each customer: 151 queries.
      </Heading>
      <CustomerTable customers={await Promise.all(rows.map(withCounts))} />
    </>
  )
}
