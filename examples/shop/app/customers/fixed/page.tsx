import { CustomerTable } from '@/components/customer-table'
import { Heading } from '@/components/heading'
import { allCustomersWithActivity } from '@/lib/data/customers'

export const dynamic = 'force-dynamic'

export default async function Customers() {
  const customers = await allCustomersWithActivity()
  return (
    <>
      <Heading title="Customers" path="/customers" fixed>
        The database does the counting: 1 query.
      </Heading>
      <CustomerTable customers={customers} />
    </>
  )
}
