import { describe, expect, test } from 'vitest'
import { createConsoleReporter } from '../../../src/reporters/console.js'
import { at, itemsFinding, loopFinding } from '../../harness/findings.js'
import { ORDERS_PAGE, packageFinding } from '../../harness/findings.js'
import { folderWith } from '../../harness/folder.js'

/** Returns what prints the findings of one request, and gives the text. */
function terminal(phase: any = 'dev') {
  const { dir } = folderWith({ 'app/orders/page.tsx': ORDERS_PAGE })
  let text = ''
  const reporter = createConsoleReporter(
    { phase, dir, distDir: `${dir}/.next` },
    { write: (more) => (text += more) },
  )
  return (...findings: any[]) => {
    text = ''
    reporter.receive({ type: 'request' } as any, findings)
    return text
  }
}

describe('a finding', () => {
  test('shows its loop, and the way from there to the call', () => {
    const finding = loopFinding()
    expect(terminal()(finding)).toBe(`
 ⚠ n-plus-one-query  GET /orders ran one query 20 times (21 queries, 48 ms waiting)  id ${finding.id}
   SELECT * FROM customers WHERE id = $1

   app/orders/page.tsx:3:3
   2 │   const orders = await latestOrders()
 > 3 │   return orders.map((order) => <OrderRow key={order.id} order={order} />)

   Through OrderRow (components/order-row.tsx:4) and customerById (lib/customers.ts:12)
   Once per row of: SELECT * FROM orders LIMIT $1 (20 rows)
   Fix: load them with the orders.

`)
  })

  const chain = [1, 2, 3, 4, 5, 6, 7].map((line) => at('a.ts', line, `f${line}`))
  test.each([
    ['a call that is the loop', { loop: chain[0], callers: chain }, undefined],
    [
      'a call further down in the loop',
      { loop: at('b.ts', 2), callers: [chain[0], at('b.ts', 4, 'g'), at('b.ts', 9)] },
      'Through g (b.ts:4) and f1 (a.ts:1)',
    ],
    ['no callers', { loop: chain[3], callers: undefined }, 'Through a.ts:1'],
    [
      'a long chain',
      { loop: chain[6], callers: chain },
      'Through f6 (a.ts:6), f5 (a.ts:5), 2 more, f2 (a.ts:2) and f1 (a.ts:1)',
    ],
    [
      'recursion',
      { loop: chain[1], callers: [chain[0], chain[1], chain[1], chain[2]] },
      'Through f1 (a.ts:1)',
    ],
    [
      'no loop',
      { loop: undefined, callers: chain },
      'Called from f2 (a.ts:2), from f3 (a.ts:3), from f4 (a.ts:4)',
    ],
    ['no loop and no caller', { loop: undefined, callers: [chain[0]] }, undefined],
  ])('with %s', (_name, fields, path) => {
    const text = terminal()(loopFinding({ location: at('a.ts', 1), ...fields }))
    expect(/(Through|Called from) .*/.exec(text)?.[0]).toBe(path)
  })

  test('shows the FROM and WHERE of a statement that was cut before them', () => {
    const abridged = 'SELECT … FROM customers WHERE id = $1'
    expect(terminal()(loopFinding({ subject: 'SELECT a, b, …', abridged }))).toContain(abridged)
  })

  test('of a dependency is three lines', () => {
    const finding = packageFinding()
    expect(terminal()(finding)).toBe(`
 ℹ n-plus-one-query  GET /orders: payload ran 30 queries in loops of its own  id ${finding.id}
   app/orders/page.tsx:2:3
   Fix: ask it for less.

`)
  })

  test("cannot move the cursor with the app's names", () => {
    const name = 'a\u001b[2J\nb'
    const odd = { operation: name, callers: [at('lib/customers.ts', 12, name)] }
    const print = terminal()
    const group = [loopFinding(odd), itemsFinding(odd)]
    for (const text of [print(...group), print(...group), terminal()(loopFinding(odd))]) {
      expect(text).toContain('a\ufffd[2J b')
      expect(text).not.toContain('\u001b')
    }
  })
})

describe('one loop with several statements', () => {
  test('is shown once, with each statement and their total', () => {
    const [customers, items] = [loopFinding(), itemsFinding()]
    expect(terminal()(customers, items)).toBe(`
 ⚠ n-plus-one-query  GET /orders ran 2 statements in one loop (120 queries in all)
   100 × SELECT * FROM items WHERE order_id = $1
         Through OrderRow (components/order-row.tsx:5)  id ${items.id}
    20 × SELECT * FROM customers WHERE id = $1
         Through OrderRow (components/order-row.tsx:4) and customerById (lib/customers.ts:12)  id ${customers.id}

   app/orders/page.tsx:3:3
   2 │   const orders = await latestOrders()
 > 3 │   return orders.map((order) => <OrderRow key={order.id} order={order} />)

   Once per row of: SELECT * FROM orders LIMIT $1 (20 rows)
   Fix: load all items in one query.
   Fix: load them with the orders.

`)
  })

  test.each([
    ['another loop on the same line', { loop: at('app/orders/page.tsx', 3, undefined, 40) }],
    ['another rule', { rule: 'n-plus-one-fetch' }],
    ['another route', { route: '/admin' }],
    ['no loop', { loop: undefined }],
  ])('does not take in a finding with %s', (_name, fields) => {
    expect(terminal()(loopFinding(), itemsFinding(fields)).match(/⚠/g)).toHaveLength(2)
  })

  test('is known by its component where it has no `loop`, and says each thing once', () => {
    const parent = 'per row of: SELECT * FROM orders (20 rows)'
    const inRow = (line: number, sure: string, how: string) => ({
      loop: undefined,
      component: 'OrderRow',
      callers: [at('components/order-row.tsx', line, 'OrderRow')],
      details: [`${sure} ${parent}`],
      fix: `load in the parent. Then ${how}`,
    })
    const text = terminal('production')(
      itemsFinding(inRow(5, 'Once', 'load the items.')),
      loopFinding(inRow(4, 'Likely once', 'load the customers.')),
    )
    expect(text).toContain('ran 2 statements in one loop')
    expect(text).toContain(`
   components/order-row.tsx:5:3

   Once ${parent}
   Fix: load in the parent. Then load the items.
   Fix: load the customers.
`)
  })

  test('adds up what one edit saves of several', () => {
    const saving = (count: number) => ({ fix: `use createMany. ${count} queries become 1.` })
    expect(terminal()(loopFinding(saving(20)), itemsFinding(saving(100))).match(/Fix.*/g)).toEqual([
      'Fix: use createMany. 120 queries become 2 or fewer.',
    ])
  })

  test('names the operation in the title, or else at each statement', () => {
    const [list, feed] = [{ operation: 'trpc order.list' }, { operation: 'trpc order.feed' }]
    expect(terminal()(loopFinding(list), itemsFinding(list))).toContain(
      'GET /orders (trpc order.list) ran 2 statements',
    )
    expect(terminal()(loopFinding(list), itemsFinding(feed))).toMatch(
      /GET \/orders ran 2[^]*, in trpc order\.feed[^]*, in trpc order\.list/,
    )
  })
})

describe('after an edit', () => {
  const still = (line: number) =>
    ` ⚠ n-plus-one-query  GET /orders: still there, at app/orders/page.tsx:${line}:3\n`
  const onLine = (line: number, occurrences: number) =>
    loopFinding({
      loop: at('app/orders/page.tsx', line),
      fix: `load them at app/orders/page.tsx:${line - 1}.`,
      occurrences,
    })

  test('what has not changed gets one line, once', () => {
    const print = terminal()
    print(onLine(3, 1))
    expect(print(onLine(3, 2))).toBe('')
    expect(print(onLine(4, 1))).toBe(still(4))
    expect(print(onLine(4, 2))).toBe('')
  })

  test('a finding of no route is named by its subject', () => {
    const print = terminal()
    const finding = { ...onLine(3, 1), route: undefined, subject: 'orders (customer_id)' }
    print(finding)
    expect(print(finding)).toContain('  orders (customer_id): still there')
  })

  test('the new line is told even if the first request ran the old code', () => {
    const print = terminal()
    print(onLine(3, 1))
    const texts = [3, 4, 4, 3, 4].map((line, index) => print(onLine(line, index + 1)))
    expect(texts).toEqual([still(3), still(4), '', '', ''])
  })

  test.each([{ count: 5 }, { severity: 'error' }, { fix: 'do better.' }])(
    'a change to %o is printed in full',
    (change) => {
      const print = terminal()
      print(loopFinding())
      expect(print(loopFinding({ ...change, occurrences: 2 }))).toBe('')
      expect(print(loopFinding(change))).toContain('Fix:')
    },
  )

  test('a loop gets one line, and is printed whole when it gains a statement', () => {
    const print = terminal()
    print(loopFinding())
    expect(print(loopFinding(), itemsFinding())).toContain('2 statements')
    expect(print(loopFinding(), itemsFinding())).toBe(still(3))
  })

  test('production knows no edit', () => {
    const print = terminal('production')
    print(onLine(3, 1))
    expect(print(onLine(4, 2))).toBe('')
  })

  test('the oldest finding is forgotten', () => {
    const print = terminal()
    print(loopFinding())
    for (let key = 0; key < 2000; key++) print(packageFinding({ key: String(key) }))
    expect(print(loopFinding())).toContain('Fix:')
  })
})
