import { Row, Table } from './table'

export interface Customer {
  id: number
  name: string
  city: string
  orders: string
  reviews: string
  returns: string
}

export function CustomerTable({ customers }: { customers: Customer[] }) {
  return (
    <Table columns={['Customer', 'City', 'Orders', 'Reviews', 'Returns']}>
      {customers.map(({ id, name, city, orders, reviews, returns }) => (
        <Row key={id} cells={[name, city, orders, reviews, returns]} />
      ))}
    </Table>
  )
}
