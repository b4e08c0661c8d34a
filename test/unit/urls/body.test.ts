import { expect, test } from 'vitest'
import { runsPerItem } from '../../../src/detectors/requests/loops.js'
import { CallLog } from '../../../src/instrumentation/calls/log.js'
import { readBody } from '../../../src/urls/body.js'
import { shapeOfUrl, statementOf } from '../../../src/urls/shape.js'
import { range } from '../../harness/calls.js'

type Sent = (n: number) => unknown

/** The groups that six POSTs make. */
function groupsOf(sent: Sent, path = (_n: number) => '/api', awsTarget?: string) {
  const log = new CallLog(0)
  for (const n of range(6)) {
    const value = sent(n)
    const body = readBody(typeof value === 'string' ? value : JSON.stringify(value), awsTarget)
    const statement = statementOf('POST', shapeOfUrl(new URL(path(n), 'https://a.com')), body)
    const target = { driver: 'fetch', system: 'http', id: 'http' }
    log.add({ target, statement, startedAt: 0 } as any)
  }
  return log.fetches.groups.map((group) => group.summary(0))
}

const loopsOf = (...args: Parameters<typeof groupsOf>) =>
  groupsOf(...args).flatMap((group) => (runsPerItem(group, 5) ? group.text.slice(22) : []))

const rpc = (method: string, params: unknown, id = 1) => ({ jsonrpc: '2.0', id, method, params })
const WORDS = ['', 'ada', 'grace', 'alan', 'edsger', 'barbara', 'donald']

test.each<[string, string, Sent]>([
  ['an id', '', (n) => ({ productId: n })],
  ['a nested value', '', (n) => ({ filter: { sku: WORDS[n] } })],
  ['a list of one', '', (n) => ({ ids: [n] })],
  ['a list that stays the same', '', (n) => ({ sku: WORDS[n], fields: ['a', 'b'] })],
  ["an item's own list", '', (n) => ({ order_id: n, lines: [n, n + 1] })],
  ['a recipient', '', (n) => ({ from: 'shop@a.com', to: `${WORDS[n]}@a.com` })],
  ['a phone number', '', (n) => `To=4915100000${n}&Body=Hello`],
  ['a form', '', (n) => `customer=cus_${n}&expand[0]=a&expand[1]=b`],
  ['XML', '', (n) => `<get>\n<id>${n}</id>\n</get>`],
  ['variables', ' User', (n) => ({ query: 'query User($id: ID) { a }', variables: { id: n } })],
  ['literals', '', (n) => ({ query: `{ user(login: "${WORDS[n]}") { posts(first: 5) } }` })],
  [
    'the chosen operation',
    ' Two',
    (n) => ({
      query: 'query One { a } mutation Two { b }',
      operationName: 'Two',
      variables: { n },
    }),
  ],
  [
    'a persisted query',
    ' UserV2',
    (n) => ({ operationName: 'UserV2', variables: { n }, extensions: { persistedQuery: {} } }),
  ],
  ['JSON-RPC', ' eth_getBalance', (n) => rpc('eth_getBalance', [`0x${n}`, 'latest'], n)],
  ['an action of AWS', ' Publish', (n) => `Action=Publish&Version=2010-03-31&Message=${n}`],
])('%s makes a loop', (_name, operation, sent) => expect(loopsOf(sent)).toEqual([operation]))

test.each<[string, Sent]>([
  ['the same body', () => ({ id: 1 })],
  ['retries', (n) => ({ id: 1, attempt: n, requestId: `r${n}`, timestamp: n, nonce: n })],
  ['pages', (n) => ({ query: 'shoes', page: n, from: n * 10, start_cursor: WORDS[n] })],
  ['a search after a key', (n) => ({ search_after: [n, 'a'], pit: { id: WORDS[n] } })],
  ['time windows', (n) => ({ from: `2026-01-0${n}`, to: `2026-01-0${n + 1}` })],
  ['chunks', (n) => ({ ids: [n, n + 10], position: n })],
  ["one account's chunks", (n) => ({ accountId: 7, batchId: n, rows: [n, n + 10] })],
  ['chunks at the top', (n) => [{ id: n }, { id: n + 10 }]],
  ['joined chunks', (n) => ({ ids: `${n},${n + 10}` })],
  ['chunks by key', (n) => ({ stock: { [`s${n}`]: n, [`s${n + 10}`]: 2 } })],
  ['chunks in a form', (n) => `id=${n}&id=${n + 10}`],
  ['NDJSON', (n) => `{"id":${n}}\n{"id":${n + 10}}\n`],
  ['long bodies', (n) => ({ id: n, text: 'a'.repeat(70_000) })],
  ['a conversation', (n) => ({ messages: range(n + 1) })],
  ['GraphQL pages', (n) => ({ query: 'query All { a }', variables: { after: WORDS[n] } })],
  ['GraphQL pages by literal', (n) => ({ query: `{ users(after: "${WORDS[n]}") { id } }` })],
  ['aliases', (n) => ({ query: `{ a: user(id: ${n}) { id } b: user(id: ${n + 10}) { id } }` })],
  ['six operations', (n) => ({ query: `query ${WORDS[n]} { a }`, variables: { id: n } })],
  ['six without names', (n) => ({ query: `{ ${WORDS[n]}(id: ${n}) }` })],
  ['six methods', (n) => rpc(WORDS[n]!, [n])],
  ['a JSON-RPC poll', (n) => rpc('eth_blockNumber', [], n)],
  ['ranges of blocks', (n) => rpc('eth_getLogs', [{ fromBlock: `0x${n}`, toBlock: `0x${n}f` }], n)],
  ['JSON-RPC batches', (n) => [rpc('get', [n]), rpc('get', [n + 10])]],
])('%s: no loop', (_name, sent) => expect(loopsOf(sent)).toEqual([]))

test("AWS's target names the operation", () => {
  const query = (sent: Sent) => loopsOf(sent, undefined, 'DynamoDB_20120810.Query')
  const values = (n: number) => ({ ':v1': { N: `${n}` }, ':v2': { S: 'a' } })
  expect(query((n) => ({ ExpressionAttributeValues: values(n) }))).toEqual([' Query'])
  expect(query((n) => ({ ExclusiveStartKey: { id: { N: `${n}` } } }))).toEqual([])
})

test('a list in the body leaves a loop over URLs as it was', () => {
  const chunk = (n: number) => ({ lines: [n, n + 10], position: n })
  expect(groupsOf(chunk, (n) => `/orders/${n}`)).toMatchObject([{ items: 6, itemsByUrl: 6 }])
  expect(loopsOf(chunk, () => '/orders/1')).toEqual([])
})

test.each<Sent>([
  (n) => ({ hunter2: n, hunter2Id: n }),
  (n) => ({ query: `query hunter2 { a(id: ${n}) }` }),
  (n) => ({ query: `{ hunter(id: ${n}) }` }),
  (n) => ({ query: 'query hunter', operationName: 'hunter', n }),
  (n) => rpc('hunter@example.com', [n]),
  (n) => `Action=hunter&id=${n}`,
])('no value is printed: %#', (sent) => {
  expect(JSON.stringify(groupsOf(sent))).not.toContain('hunter')
})
