// Findings as the pipeline makes them, for the tests of what shows and stores them.
import { idOf } from '../../src/text/finding-id.js'

export const at = (file: string, line: number, name?: string, column = 3) => ({
  file,
  line,
  column,
  ...(name && { name }),
})

export const ORDERS_PAGE = `export default async function Page() {
  const orders = await latestOrders()
  return orders.map((order) => <OrderRow key={order.id} order={order} />)
}
`

/** A page that renders a component per row, which queries through a helper. */
export function loopFinding({ key = 'Page', ...fields }: any = {}): any {
  const finding = {
    rule: 'n-plus-one-query',
    severity: 'warn',
    route: '/orders',
    method: 'GET',
    message: 'GET /orders ran one query 20 times (21 queries, 48 ms waiting)',
    subject: 'SELECT * FROM customers WHERE id = $1',
    count: 20,
    location: at('lib/customers.ts', 12),
    loop: at('app/orders/page.tsx', 3),
    callers: [
      at('lib/customers.ts', 12, 'customerById'),
      at('components/order-row.tsx', 4, 'OrderRow'),
      at('app/orders/page.tsx', 3, 'Page'),
      at('app/layout.tsx', 7, 'Layout'),
    ],
    details: ['Once per row of: SELECT * FROM orders LIMIT $1 (20 rows)'],
    fix: 'load them with the orders.',
    occurrences: 1,
    ...fields,
  }
  return {
    id: idOf(finding.package ? { ...finding, subject: undefined } : finding, key),
    ...finding,
  }
}

/** Another statement of the same loop. */
export const itemsFinding = (fields: any = {}) =>
  loopFinding({
    subject: 'SELECT * FROM items WHERE order_id = $1',
    count: 100,
    location: at('components/order-row.tsx', 5),
    callers: [at('components/order-row.tsx', 5, 'OrderRow'), at('app/orders/page.tsx', 3, 'Page')],
    fix: 'load all items in one query.',
    ...fields,
  })

export const packageFinding = (fields: any = {}) =>
  loopFinding({
    severity: 'info',
    message: 'GET /orders: payload ran 30 queries in loops of its own',
    package: 'payload',
    location: at('app/orders/page.tsx', 2),
    loop: undefined,
    fix: 'ask it for less.',
    ...fields,
  })

/** A journal file with one entry for each list of findings. */
export function journalOf(...sightings: any[][]): string {
  const writer = { id: 'w', pid: 1, host: 'h', phase: 'dev' }
  const record = { type: 'other' }
  return sightings
    .map(
      (findings, index) => `${JSON.stringify({ v: 1, at: index + 1, writer, record, findings })}\n`,
    )
    .join('')
}
