import fc from 'fast-check'
import { expect, test } from 'vitest'
import { shortStatement } from '../../../src/sql/shorten.js'
import { parseStatement } from '../../../src/sql/statement.js'

const list = (count: number, entry: (n: number) => string, separator = ', ') =>
  Array.from({ length: count }, (_, n) => entry(n + 1)).join(separator)
const COLUMNS = list(20, (n) => `"t"."column_${n}"`)
const lateral = (n: number) =>
  `left join lateral (select coalesce(json_agg(json_build_array(${COLUMNS})), ?::json) as "data" from (select * from "rel${n}" where "rel${n}"."parent" = "posts"."id" order by "order" asc) "r") "r${n}" on true`

test.each([
  ['SELECT id,\n    name\n  FROM t\n', 'SELECT id, name FROM t'],
  [`SELECT ${COLUMNS} FROM t WHERE id = $1`, 'SELECT … FROM t WHERE id = $1'],
  [
    `SELECT EXTRACT(year FROM at), a IS DISTINCT FROM b, t.from, "from", (SELECT 1 FROM u WHERE a), ${COLUMNS} FROM t WHERE id = $1`,
    'SELECT … FROM t WHERE id = $1',
  ],
  [
    `SELECT COUNT(*) FROM (SELECT ${COLUMNS} FROM t WHERE a = $1 OFFSET $2) AS sub`,
    'SELECT COUNT(*) FROM (SELECT … FROM t WHERE a = $1 OFFSET $2) AS sub',
  ],
  [
    `SELECT EXISTS (SELECT ${COLUMNS} FROM t WHERE a = $1)`,
    'SELECT EXISTS (SELECT … FROM t WHERE a = $1)',
  ],
  [
    `SELECT ${COLUMNS} FROM a WHERE x = ? UNION SELECT ${COLUMNS} FROM b WHERE y = ?`,
    'SELECT … FROM a WHERE x = ? UNION SELECT … FROM b WHERE y = ?',
  ],
  [
    `INSERT INTO t (${COLUMNS}) VALUES (${list(30, (n) => `$${n}`)}) RETURNING ${COLUMNS}`,
    'INSERT INTO t (…) VALUES ($1, …) RETURNING …',
  ],
  [
    `INSERT INTO t (a, b) VALUES ${list(30, () => '(?, ?)')} ON CONFLICT (a) DO NOTHING`,
    'INSERT INTO t (a, b) VALUES (?, ?), … ON CONFLICT (a) DO NOTHING',
  ],
  [
    `UPDATE t SET ${list(20, (n) => `c${n} = $${n}`)} WHERE id = $21 RETURNING ${COLUMNS}`,
    'UPDATE t SET … WHERE id = $21 RETURNING …',
  ],
  [
    `SELECT * FROM t WHERE id IN (${list(40, (n) => `$${n}`)}) AND shop = $41`,
    'SELECT * FROM t WHERE id IN ($1, …) AND shop = $41',
  ],
  [
    `WITH x AS (SELECT ${COLUMNS} FROM u WHERE a = $1) SELECT ${COLUMNS} FROM x WHERE b = $2`,
    'WITH x AS (SELECT … FROM u WHERE a = $1) SELECT … FROM x WHERE b = $2',
  ],
  [
    `WITH ${list(20, (n) => `x${n} AS (SELECT a FROM u WHERE b)`)} SELECT a FROM x1 WHERE b = $2`,
    'WITH … SELECT a FROM x1 WHERE b = $2',
  ],
  [
    `select ${COLUMNS} from "posts" ${lateral(1)} where "id" = $1`,
    'select … from "posts" left join lateral (…) "r1" on true where "id" = $1',
  ],
  [
    `select ${COLUMNS} from "posts" ${list(3, lateral, ' ')} where "posts"."id" = $1 limit $2`,
    'select … from "posts" … where "posts"."id" = $1 limit $2',
  ],
  ['HGET ?', 'HGET ?'],
  [`GET https://a.example/${'from/'.repeat(20)}`, `GET https://a.example/${'from/'.repeat(11)}fr…`],
])('case %# keeps what tells a statement apart', (text, short) => {
  expect(shortStatement(text, 80)).toBe(short)
})

test('a shape that was cut at its cap has an abridged form with its FROM and WHERE', () => {
  const sql = `select ${list(300, (n) => `column_${n}`)} from "posts" ${list(30, lateral, ' ')} where slug = 'opensesame'`
  const { text, abridged } = parseStatement(sql, 'postgres').shape
  expect(text).toMatch(/^select column_1, .*…$/)
  expect(shortStatement(abridged!, 80)).toBe('select … from "posts" … where slug = ?')
  expect(parseStatement('select a from t', 'postgres').shape).not.toHaveProperty('abridged')
})

test('any text fits on one line of the given length', () => {
  const pieces = 'select from where with set values in into join ( ) , " \n long_column_name'.split(
    ' ',
  )
  const texts = fc.array(fc.constantFrom(...pieces), { maxLength: 60, size: 'max' })
  const property = fc.property(texts, (words) => {
    expect(shortStatement(`select ${words.join(' ')}`, 40)).toMatch(/^.{1,40}$/)
  })
  fc.assert(property, { seed: 1, numRuns: 500 })
})
