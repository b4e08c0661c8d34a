import { expect, test } from 'vitest'
import { LiveCall } from '../../../src/instrumentation/calls/live-call.js'
import { LiveRequest } from '../../../src/instrumentation/requests/live-request.js'
import { statementOf } from '../../../src/mongodb/statement.js'
import { statementOfOperation } from '../../../src/instrumentation/drivers/prisma/statement.js'
import { parseStatement } from '../../../src/sql/statement.js'
import { findingsOf } from '../../harness/calls.js'

const ALL = 'SELECT * FROM orders'

function findingsFor(given: any, setting: any = {}) {
  const { rows = 1000, parameters = [], driver = 'pg', system = 'postgresql', orm, rules } = setting
  const request = new LiveRequest(() => {}, { headers: {}, method: 'GET' } as any)
  request.route = { pattern: setting.route ?? '/orders', kind: 'page' }
  Object.assign(request, setting.request)
  const call = new LiveCall({ request, libraryCall: orm && { orm, wanted: [] } })
  const statement = typeof given === 'string' ? parseStatement(given, 'postgres') : given
  call.describe({ driver, system, id: '' }, statement, parameters)
  call.end(setting.late ? 100 : rows, false)
  if (setting.late) call.amend(rows - 100, false)
  return findingsOf(request.snapshot(), { rules }).filter(({ rule }) => rule === 'unbounded-query')
}

const findMany = (args: object) =>
  statementOfOperation(
    { _runtimeDataModel: { models: {} } } as any,
    {
      modelName: 'Order',
      action: 'findMany',
      protocolQuery: { query: { arguments: args, selection: {} } },
    } as any,
  )
const MONGODB = { driver: 'mongodb', system: 'mongodb', late: true }

test.each([
  [ALL, {}, 'LIMIT'],
  ['SELECT o.*, (SELECT name FROM notes WHERE id = o.id LIMIT 1) FROM orders o', {}, 'LIMIT'],
  ['WITH open AS (SELECT * FROM orders) SELECT "limit" FROM open', {}, 'LIMIT'],
  [
    'select * from "a" left join lateral (select * from (select 1) b limit $1) c on true',
    {},
    'LIMIT',
  ],
  [`${ALL} WHERE 1=1 OFFSET $1`, { orm: { library: 'prisma', method: 'findMany' } }, '`take`'],
  [ALL, { orm: { library: 'prisma', method: 'queryRaw' } }, 'LIMIT'],
  [findMany({}), {}, '`take`'],
  [ALL, { driver: 'postgrest' }, '`.range(from, to)`'],
  [statementOf({ find: 'orders', filter: {} }), MONGODB, '`.limit()`'],
  [statementOf({ aggregate: 'orders', pipeline: [{ $match: {} }] }), MONGODB, '`$limit`'],
])('warns of read %#', (statement, setting, advice) => {
  expect(findingsFor(statement, setting)).toMatchObject([
    { severity: 'warn', count: 1000, fix: expect.stringContaining(advice) },
  ])
})

test.each([
  [ALL, { rows: 999 }],
  [`${ALL} LIMIT 5000`, {}],
  ['SELECT lower(name), (SELECT 1 FROM notes) FROM (SELECT * FROM orders LIMIT 5000) o', {}],
  [`${ALL} OFFSET 5 FETCH FIRST 5000 ROWS ONLY`, {}],
  [`SELECT * FROM (${ALL} LIMIT 5000) o`, {}],
  ['SELECT day, sum(total) FROM orders GROUP BY day', {}],
  [`${ALL} WHERE id IN (1, 2)`, {}],
  [`${ALL} WHERE id = ANY($1)`, { parameters: [[1, 2]] }],
  [`${ALL} WHERE id BETWEEN $1 AND $2`, {}],
  [`${ALL} WHERE id >= $1 AND id < $2`, {}],
  ['FETCH 1000 FROM export', {}],
  ['UPDATE orders SET seen = true', {}],
  [findMany({ take: 2000 }), {}],
  [statementOf({ find: 'orders', filter: {}, limit: 2000 }), MONGODB],
  [statementOf({ find: 'orders', filter: { _id: { $in: [1, 2] } } }), MONGODB],
  [ALL, { request: { isCronRun: true } }],
  [ALL, { request: { closedAt: 1 } }],
  [ALL, { request: { incoming: undefined } }],
  [ALL, { route: '/sitemap.xml' }],
])('is quiet on read %#', (statement, setting) => {
  expect(findingsFor(statement, setting)).toEqual([])
})

test("a dependency's read is info", () => {
  expect(findingsFor(ALL, { orm: { library: 'payload', method: 'find' } })).toMatchObject([
    { severity: 'info', package: 'payload', fix: expect.stringContaining('`pagination`') },
  ])
})

test('the threshold is an option', () => {
  const rules = { 'unbounded-query': { threshold: 300 } }
  expect(findingsFor(ALL, { rows: 300, rules })).toHaveLength(1)
})
