import type { Activity, Customer } from '@/lib/data/customers'
import { Row, Table } from './table'

export function CustomerTable({ customers }: { customers: (Customer & Activity)[] }) {
  return (
    <Table columns={['Customer', 'City', 'Orders', 'Reviews', 'Returns']}>
      {customers.map(({ id, name, city, orders, reviews, returns }) => (
        <Row key={id} cells={[name, city, orders, reviews, returns]} />
      ))}
    </Table>
  )
}
