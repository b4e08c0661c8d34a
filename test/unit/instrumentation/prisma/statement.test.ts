// The real clients are in test/slow/layers/prisma.ts. These are the spellings of their JSON protocol.
import { expect, test } from 'vitest'
import { batchingAdvice } from '../../../../src/advice/batching.js'
import { statementOfOperation } from '../../../../src/instrumentation/drivers/prisma/statement.js'
import { asOne, asTransaction } from '../../../../src/instrumentation/drivers/prisma/together.js'
import { LiveRequest } from '../../../../src/instrumentation/requests/live-request.js'
import type { Statement } from '../../../../src/model/statement.js'
import { findingsOf, range } from '../../../harness/calls.js'

const fields = (types: Record<string, string>) =>
  Object.entries(types).map(([name, type]) => ({
    name,
    type,
    kind: ['User', 'Post'].includes(type) ? 'object' : 'scalar',
  }))
const models = {
  User: {
    dbName: 'Users',
    fields: fields({ id: 'Int', org: 'Int', at: 'DateTime', data: 'Json', posts: 'Post' }),
  },
  Post: { fields: fields({ id: 'Int', title: 'String', data: 'Json', author: 'User' }) },
}
const ALL = { $scalars: true, $composites: true }

function operation(name: string, given: object, selection: object = ALL, provider = 'postgresql') {
  const [action, modelName] = name.split('.').reverse()
  const client: any = { _runtimeDataModel: { models }, _activeProvider: provider }
  const protocolQuery: any = { query: { arguments: given, selection } }
  return statementOfOperation(client, { action: action!, modelName, protocolQuery })
}
const raw = (query: string, values: unknown[], provider?: string) =>
  operation('queryRaw', { query, parameters: JSON.stringify(values) }, {}, provider)
const byId = (id: number, name = 'User.findUnique') => operation(name, { where: { id } })
const many = (where: object, more?: object) => operation('User.findMany', { where, ...more })
const day = (n: number) => ({ $type: 'DateTime', value: new Date(n * 864e5).toISOString() })

function recordOf(statements: Statement[], system = 'postgresql') {
  const request = new LiveRequest(() => {})
  request.route = { pattern: '/', kind: 'page' }
  const target = { driver: 'prisma', system, id: '' }
  const common = { target, parameters: undefined, ignored: false, orm: 'prisma', render: undefined }
  for (const statement of statements) request.calls.add({ statement, startedAt: 0, ...common })
  return request.snapshot()
}
const rulesOf = (statements: Statement[]) =>
  findingsOf(recordOf(statements)).map(({ rule }) => rule)

const S = 'hunter2'

test.each<[string, Statement]>([
  ['User.findMany()', operation('User.findMany', {})],
  ['User.count()', operation('User.count', {}, { _count: { selection: { _all: true } } })],
  [
    'User.findMany({ where: { id: { in: [?] }, posts: { some: { title: { contains: ? } } } }, take: ? })',
    operation('User.findMany', {
      take: 1,
      where: { posts: { some: { title: { contains: S } } }, id: { in: [1, 2] } },
    }),
  ],
  [
    'User.findMany({ include: { posts: { take: ?, select: { title } } }, omit: { data } })',
    operation(
      'User.findMany',
      {},
      { ...ALL, data: false, posts: { arguments: { take: 2 }, selection: { title: true } } },
    ),
  ],
  [
    'User.groupBy({ by: [org], _sum: { id } })',
    operation('User.groupBy', { by: ['org'] }, { _sum: { selection: { id: true } } }),
  ],
  ['User.findMany({ where: { org_id: { id: ?, org: ? } } })', many({ org_id: { id: 1, org: 2 } })],
  ['User.findMany({ where: { *: { id: ?, org: ? } } })', many({ [S]: { id: 1, org: 2 } })],
  ['User.findMany({ where: { *: ? }, distinct: [*] })', many({ [S]: { [S]: S } }, { distinct: S })],
  ['User.findMany({ select: { * } })', operation('User.findMany', {}, { [S]: true })],
  [
    'User.findMany({ where: { data: { equals: ?, path: ? } } })',
    many({ data: { path: [S], equals: { [S]: S, id: 1 } } }),
  ],
  [
    'User.create({ data: { data: ?, posts: { createMany: { data: [?] } } } })',
    operation('User.create', {
      data: { data: { set: { [S]: 1 } }, posts: { createMany: { data: [{ title: S }] } } },
    }),
  ],
  ['User.findRaw({ filter: ? })', operation('User.findRaw', { filter: { [S]: S } }, {})],
  ['$runCommandRaw({ command: ? })', operation('runCommandRaw', { command: `{"${S}":1}` }, {})],
  ['SELECT ? FROM t WHERE a = $1', raw(`SELECT '${S}' FROM t WHERE a = $1`, [S])],
])('%s', (text, { shape }) => {
  expect(shape.text).toBe(text)
  expect(JSON.stringify(shape)).not.toContain(S)
})

test('a huge operation has a short shape, and its last value still counts', () => {
  const huge = (last: number) =>
    many({ OR: [...range(20_000), last].map((id) => ({ id, org: 1 })) })
  expect(huge(1).shape.key).toBe('User.findMany({ where: { OR: [{ id: ?, org: ? }] } })')
  expect(huge(1).fingerprint(undefined).all).not.toBe(huge(2).fingerprint(undefined).all)
})

type Turn = (n: number) => Statement

test.each<[string, Turn]>([
  ['a key', (n) => byId(n)],
  ['a list of one', (n) => many({ id: { in: [n] } })],
  ['a filter beside a list', (n) => many({ org: n, id: { in: [1, 2] } })],
  ['either of two fields', (n) => many({ OR: [{ id: n }, { org: n }] })],
  ['a create', (n) => operation('Post.create', { data: { title: `${n}` } })],
  ['a createMany of one', (n) => operation('Post.createMany', { data: [{ id: n }] })],
  [
    'a count for each day',
    (n) => operation('User.count', { where: { at: { gte: day(n), lt: day(n + 1) } } }, {}),
  ],
  ['a transaction', (n) => asTransaction([byId(n, 'User.delete'), byId(n, 'Post.delete')])],
  ['a batch that asks for one row', (n) => asOne([byId(n), byId(n)])],
  ['SQL for MySQL', (n) => raw('SELECT a FROM t WHERE id = ?', [n], 'mysql')],
  ['SQL for SQL Server', (n) => raw('SELECT a FROM t WHERE id = @P1', [n], 'sqlserver')],
])('a loop over %s is found', (_, turn) => {
  expect(rulesOf(range(6).map(turn))).toEqual(['n-plus-one-query'])
})

test.each<[string, Turn]>([
  ['offsets', (n) => many({ org: 1 }, { skip: n * 10, take: 10 })],
  ['cursors', (n) => many({}, { cursor: { id: n * 10 }, skip: 1, take: 10 })],
  ['a keyset', (n) => many({ id: { gt: n * 10 } }, { take: 10 })],
  [
    'a keyset with a tie-break',
    (n) => many({ OR: [{ at: { gt: day(n) } }, { at: day(n), id: { gt: n } }] }, { take: 10 }),
  ],
  ['adjoining windows', (n) => many({ at: { gte: day(n), lt: day(n + 1) } })],
  ['chunks', (n) => many({ id: { in: [n, -n] } })],
  ['chunks of alternatives', (n) => many({ OR: [n, -n].map((id) => ({ id, org: id })) })],
  ['chunks of rows', (n) => operation('Post.createMany', { data: [{ id: n }, { id: -n }] })],
  ['batches', (n) => asOne([byId(n), byId(-n)])],
  ['chunked transactions', (n) => asTransaction([n, -n].map((id) => byId(id, 'User.delete')))],
])('no loop: %s', (_, turn) => {
  expect(rulesOf(range(6).map(turn))).toEqual([])
})

test.each<[string, Statement, boolean]>([
  ['a write to another model', operation('Post.create', { data: { id: 1 } }), true],
  ['a write to its model', operation('User.updateMany', { data: { org: 1 } }), false],
  ['a nested write', operation('Post.create', { data: { author: { create: {} } } }), false],
  ['a delete, which may cascade', byId(1, 'Post.delete'), false],
  ['SQL that writes its table', raw('UPDATE "Users" SET org = 1', []), false],
  ['a transaction that writes it', asTransaction([byId(1), byId(1, 'User.update')]), false],
])('reads around %s', (_, write, areDuplicates) => {
  const rules = rulesOf([byId(1), write, byId(1), write, byId(1)])
  expect(rules).toEqual(areDuplicates ? ['duplicate-query'] : [])
})

test.each(['create', 'update', 'upsert'])('the advice for %s on MongoDB has no SQL', (method) => {
  const [group] = recordOf([byId(1, `User.${method}`)], 'mongodb').queries
  const orm = { library: 'prisma', model: 'User', method }
  const advice = batchingAdvice(group!, { count: 6, packages: [], orm } as any)
  expect(advice).toMatch(/createMany|\$runCommandRaw/)
  expect(advice).not.toMatch(/executeRaw|AndReturn/)
})
