import { CustomerTable, type Customer } from '@/components/customer-table'
import { Heading } from '@/components/heading'
import { db } from '@/lib/db'

export const dynamic = 'force-dynamic'

export default async function Customers() {
  const { rows } = await db.query<Customer>(
    `SELECT c.*,
       (SELECT count(*) FROM orders WHERE customer_id = c.id) AS orders,
       (SELECT count(*) FROM reviews WHERE customer_id = c.id) AS reviews,
       (SELECT count(*) FROM returns WHERE customer_id = c.id) AS returns
     FROM customers c ORDER BY name`,
  )
  return (
    <>
      <Heading title="Customers" path="/customers" fixed>
        The database does the counting: 1 query.
      </Heading>
      <CustomerTable customers={rows} />
    </>
  )
}
