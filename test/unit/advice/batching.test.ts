import { expect, test } from 'vitest'
import { batchingAdvice, fetchAdvice } from '../../../src/advice/batching.js'
import { parseStatement } from '../../../src/sql/statement.js'

function adviceFor(sql: string, more = {}, site = {}) {
  const { shape } = parseStatement(sql, 'postgres')
  const query = { ...shape, system: 'postgresql', count: 6, rows: 6, varyingColumn: 'id', ...more }
  return batchingAdvice(query as any, { ...query, packages: [], ...site } as any)
}

test.each([
  'SELECT * FROM c WHERE id = $1 LIMIT 1 OFFSET 5',
  'SELECT * FROM c WHERE id = $1 OFFSET $2',
  'SELECT * FROM c WHERE id = $1 ORDER BY name OFFSET 5',
  'SELECT * FROM c WHERE id = $1 OFFSET 5 ROWS FETCH FIRST 1 ROW ONLY',
  'SELECT * FROM c WHERE id = $1 LIMIT 5, 1',
])('the offset is kept for each item: %s', (sql) => {
  expect(adviceFor(sql)).toMatch(/partitioned by id.*offset/)
  expect(adviceFor(sql)).not.toContain('ANY')
})

test.each([
  ['UPDATE c SET seen = true WHERE id = $1', 'WHERE id = ANY($1).'],
  ['UPDATE c SET seen = $1 WHERE id = $2 RETURNING id', 'WHERE id = ANY($2).'],
  ['SELECT * FROM c WHERE id = $1 ORDER BY name', 'WHERE id = ANY($1), in the same order'],
  ['SELECT * FROM c WHERE c.id = $1 ORDER BY c.at DESC NULLS LAST, "name"', 'WHERE c.id = ANY($1)'],
  ['SELECT * FROM c WHERE id = $1 LIMIT 1', 'WHERE id = ANY($1), with no limit'],
])('the only condition is quoted: %s', (sql, quoted) => {
  expect(adviceFor(sql)).toContain(quoted)
})

test.each([
  'UPDATE c SET seen = true WHERE id = $1 AND org = $2',
  'UPDATE c SET id = $1 WHERE org = $2',
  'UPDATE c SET root = $1 WHERE id = $1',
  'SELECT * FROM c WHERE id = $1 ORDER BY name LIMIT 3',
])('no WHERE is quoted: %s', (sql) => {
  expect(adviceFor(sql)).not.toContain('WHERE')
})

test.each([
  ['DELETE FROM c WHERE org = $1 AND id <> $2', ['org']],
  ['SELECT * FROM c WHERE "org" = $1 AND "id" = $2', ['org']],
  ['UPDATE c SET seen = true WHERE org = $1 AND id IN ($2)', ['org']],
  ['DELETE FROM c WHERE id != $1', []],
  ['SELECT * FROM c WHERE NOT ("c"."id" = $1)', []],
  ['SELECT count(*) FROM c WHERE id LIKE $1', []],
])('no list is advised where it would match other rows: %s', (sql, alsoVarying) => {
  expect(adviceFor(sql, { alsoVarying })).toMatch(/conditions together|for each of its rows/)
  expect(adviceFor(sql, { alsoVarying })).not.toMatch(/ANY|against a list|takes a list/)
})

test.each([
  ['UPDATE c SET name = $1 WHERE id = $2', ['name']],
  ['SELECT * FROM c WHERE id = $1 AND state <> $2', []],
])('a list is advised where only one condition changes: %s', (sql, alsoVarying) => {
  expect(adviceFor(sql, { alsoVarying })).toContain('ANY')
})

const SELECT = 'select "id" from "orders" where "buyer_ref" = $1'
const BY_BUYER = { varyingColumn: 'buyer_ref' }
const parent = { text: 'SELECT', rows: 6, count: 1 }

function orm(library: string, method: string, given = {}) {
  const key = ['customerId']
  const names = { filters: key, equalities: key, relations: [], options: [] }
  const varying = { filters: key, data: false }
  return { library, model: 'Order', method, arguments: { ...names, varying, ...given } }
}

const prisma = (method: string, given = {}, site = {}) =>
  adviceFor(SELECT, BY_BUYER, { orm: orm('prisma', method, given), ...site })

test.each([
  ['the arguments were not read', { orm: { library: 'prisma', method: 'findMany' } }],
  ['the filter is no equality', { orm: orm('prisma', 'findMany', { equalities: [] }) }],
  [
    'two fields vary',
    { orm: orm('prisma', 'count', { varying: { filters: ['customerId', 'day'] } }) },
  ],
  ['it may be the statement of another call', { orm: { ...orm('prisma', ''), method: undefined } }],
])('no Prisma field is quoted or guessed when %s', (_, site) => {
  expect(adviceFor(SELECT, BY_BUYER, site)).not.toMatch(/where: |by: |buyer/)
})

test.each([
  ['findMany', ['take']],
  ['findMany', ['skip']],
  ['findFirst', ['orderBy']],
])("Prisma's %s with %s is cut for each item", (method, options) => {
  expect(prisma(method, { options })).toContain("cut each item's rows")
  expect(prisma(method)).not.toContain('cut')
})

test.each(['updateMany', 'deleteMany', 'groupBy'])(
  'a line that calls %s is told to call it once',
  (method) => {
    expect(prisma(method)).toContain(`call this \`${method}\` once`)
  },
)

test.each([
  [['drizzle-orm'], 'inArray'],
  [['knex', 'some-wrapper'], ".whereIn('buyer_ref', ids)"],
  [['knex', 'kysely'], ".where('buyer_ref', 'in', ids)"],
  [['drizzle-orm', '@payloadcms/drizzle', 'payload'], 'payload.find'],
  [['some-wrapper'], '"buyer_ref" = ANY($1)'],
])('the outermost known library of %s is spoken to', (packages, words) => {
  expect(adviceFor(SELECT, BY_BUYER, { packages })).toContain(words)
})

test("a hook's own Drizzle query is not Payload's", () => {
  const site = { orm: orm('payload', 'find'), packages: ['drizzle-orm'] }
  expect(adviceFor(SELECT, BY_BUYER, site)).toContain('inArray')
})

test.each(['create', 'update', 'delete'])("Payload's %s promises no count", (method) => {
  const advice = adviceFor(SELECT, BY_BUYER, { orm: orm('payload', method) })
  expect(advice).toContain('payload.db.drizzle')
  expect(advice).not.toContain('become')
})

test.each(['resolver', 'client', 'callback'])(
  'a %s is never sent to its parent query',
  (repeatedBy) => {
    const site = { repeatedBy, parent }
    for (const advice of [
      prisma('findMany', {}, site),
      prisma('findMany', { options: ['take'] }, site),
      prisma('count', {}, site),
      adviceFor(SELECT, BY_BUYER, { ...site, packages: ['drizzle-orm'] }),
    ]) {
      expect(advice).not.toMatch(/include|that query/)
      expect(advice).toContain('6 queries become 1.')
    }
  },
)

test('a component is told to load in its parent', () => {
  expect(prisma('findUnique', {}, { repeatedBy: 'component', parent })).toMatch(
    /^load in the parent.*`include`.*7 queries become 2 or fewer/,
  )
})

test('a write is given no DataLoader, even for the read that it makes', () => {
  expect(prisma('upsert', {}, { repeatedBy: 'resolver' })).not.toContain('DataLoader')
})

test.each(['id = ANY($1)', 'id IN ($1)'])('%s is not told to take a list', (condition) => {
  expect(adviceFor(`SELECT * FROM c WHERE ${condition}`)).toContain('collect the ids first')
})

test.each(['id BETWEEN $1 AND $2', 'id >= $1 AND id < $2'])(
  'no list stands for %s',
  (condition) => {
    const advice = adviceFor(`SELECT count(*) FROM c WHERE ${condition}`)
    expect(advice).toContain('ranges')
    expect(advice).not.toContain('ANY')
  },
)

test('a fetch is batched where its repeats come from', () => {
  const advice = (method: string, repeatedBy: string) =>
    fetchAdvice(
      { method, kind: method === 'GET' ? 'read' : 'write' } as any,
      { repeatedBy, operation: 'trpc price.byId', count: 6, packages: [] } as any,
    )
  expect(advice('POST', 'loop')).toMatch(
    /^send all items in one call.* endpoint\. 6 calls become 1\./,
  )
  expect(advice('GET', 'client')).toMatch(/browser.*price\.byId.*batch endpoint.*next\.revalidate/)
  expect(advice('GET', 'resolver')).toContain('DataLoader')
})

test('Prisma is not told to use `in` or `groupBy` on a filter that is no equality', () => {
  const filters = ['customerId', 'id']
  const keepsOne = { filters, varying: { filters } }
  expect(prisma('deleteMany', keepsOne)).toContain('`OR` has one entry for each item')
  expect(prisma('deleteMany', keepsOne)).not.toMatch(/`in`|in: ids/)
  expect(prisma('count', keepsOne)).toContain('$queryRaw')
})
