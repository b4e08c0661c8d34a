import { formatCents } from '@/lib/money'
import { Row, Table } from './table'

export function Figures({ cents, units, locals }: Record<'cents' | 'units' | 'locals', number>) {
  return (
    <Table columns={['Takings', 'Units in stock', 'Customers in Lisbon']}>
      <Row cells={[formatCents(cents), units, locals]} />
    </Table>
  )
}
