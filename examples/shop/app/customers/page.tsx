import { CustomerTable } from '@/components/customer-table'
import { Heading } from '@/components/heading'
import { allCustomers, countFor, type Customer } from '@/lib/data/customers'

export const dynamic = 'force-dynamic'

async function withActivity(customer: Customer) {
  const [orders, reviews, returns] = await Promise.all([
    countFor('orders', customer.id),
    countFor('reviews', customer.id),
    countFor('returns', customer.id),
  ])
  return { ...customer, orders, reviews, returns }
}

export default async function Customers() {
  const customers = await allCustomers()
  const rows = await Promise.all(customers.map(withActivity))
  return (
    <>
      <Heading title="Customers" path="/customers">
        Promise.all hides three counts for each customer: 151 queries.
      </Heading>
      <CustomerTable customers={rows} />
    </>
  )
}
