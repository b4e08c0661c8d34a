import { expect, test } from 'vitest'
import { batchingAdvice } from '../../../src/advice/batching.js'
import { parseStatement } from '../../../src/sql/statement.js'

function adviceFor(sql: string, more = {}) {
  const { shape } = parseStatement(sql, 'postgres')
  const query = { ...shape, system: 'postgresql', count: 6, rows: 6, varyingColumn: 'id', ...more }
  return batchingAdvice(query as any, { ...query, packages: [] } as any)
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

test("Prisma's offset, which it always writes, is only a reminder", () => {
  const advice = (rest: string) =>
    adviceFor(`SELECT "c"."id" FROM "c" WHERE ${rest}`, { orm: 'prisma' })
  expect(advice('"c"."id" = $1 OFFSET $2')).toMatch(/in: ids.*`skip`/)
  const unique = advice('("c"."id" = $1 AND 1=1) LIMIT $2 OFFSET $3')
  expect(unique).toContain('in: ids')
  expect(unique).not.toContain('skip')
})
