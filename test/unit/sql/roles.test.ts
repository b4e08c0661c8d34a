import { describe, expect, test } from 'vitest'
import type { Dialect } from '../../../src/model/statement.js'
import { parseStatement } from '../../../src/sql/statement.js'

type Case = [sql: string, parameters?: (n: number) => unknown, dialect?: Dialect]

/** Runs a statement six times, with the round's number in the place of each `§`. */
function loop([sql, parameters, dialect = 'postgres']: Case) {
  const runs = [1, 2, 3, 4, 5, 6].map((n) => {
    const statement = parseStatement(sql.replaceAll('§', String(n)), dialect)
    return { key: statement.shape.key, ...statement.fingerprint(parameters?.(n)) }
  })
  const distinct = (field: keyof (typeof runs)[0]) =>
    new Set(runs.map((run) => run[field]).filter(Boolean)).size
  expect([distinct('key'), distinct('all')]).toEqual([1, 6])
  return { items: distinct('item'), batches: distinct('batch') }
}

function each(cases: Case[], check: (result: ReturnType<typeof loop>) => void) {
  for (const entry of cases) test(entry[0], () => check(loop(entry)))
}

describe('one query for each item', () => {
  each(
    [
      ['select * from t where id = §'],
      ['select * from t where post_id = $1 order by id limit 3', (n) => [n]],
      [
        'SELECT 1 FROM "public"."User" WHERE "public"."User"."id" = $1 LIMIT $2 OFFSET $3',
        (n) => [n, 1, 0],
      ],
      ['select * from t where id in ($1) offset $2', (n) => [n, 0]],
      ['select * from t where id = any($1)', (n) => [[n]]],
      ['select * from t where id = any(array[§])'],
      ['select * from t where id = any($1)', (n) => [`{"a,${n}"}`]],
      ['select * from t where (a, b) in ((§, 1))'],
      [`select * from t where author_id = $1 and status in ('a', 'b')`, (n) => [n]],
      ['select * from t where id in (select a from u where b = §)'],
      ['select * from t where a between 1 and 2 and b = §'],
      ['select * from p join c on c.p = p.id where p.id = § and c.id > 0 limit 3'],
      ['select count(*) from t where day >= § and day < § + 1'],
      ['select * from t order by embedding <-> $1 limit 3', (n) => [`[${n},1]`]],
      ['select * from t where ($1::int is null or a = $1)', (n) => [n]],
      [
        'select * from t left join lateral (select * from u limit $1) u on true where t.id = $2',
        (n) => [1, n],
      ],
      [`select * from t where doc ? 'a' and id = $1`, (n) => [n]],
      ['insert into t (a, tags) values ($1, $2)', (n) => [1, [n, n]]],
      ['insert into t (tags) values (array[§, 2])'],
      ['update t set a = $1 where id = $2', (n) => [0, n]],
      ['update t set a = case when b > § then 1 when b < § then 2 end where id = §'],
      ['select * from t where id in (?)', (n) => [[n]], 'mysql'],
      ['insert into t set ?', (n) => [{ a: n }], 'mysql'],
      ['select * from t where a = ?2 limit ?1', (n) => [1, n], 'sqlite'],
      ['select * from t where a = :a', (n) => ({ a: n }), 'sqlite'],
      ['select * from t where a = @a', (n) => [{ a: n }], 'sqlite'],
      ['select * from t where a = $a', (n) => ({ $a: n }), 'sqlite'],
      ['select * from t where b = ? and a = :a', (n) => [1, { a: n }], 'sqlite'],
      ['select * from t where b = :b and a = :a', (n) => [1, n], 'sqlite'],
    ],
    ({ items, batches }) => {
      expect(items).toBe(6)
      expect(batches).toBeLessThanOrEqual(1)
    },
  )
})

describe('pagination', () => {
  each(
    [
      ['select * from t where a = 1 order by id limit 10 offset §0'],
      ['select * from t offset § rows fetch next § rows only'],
      ['select * from t limit ?, ?', (n) => [n, 10], 'mysql'],
      ['select * from t where id > $1 order by id limit $2', (n) => [n, 10]],
      ['select * from t where id between § and §0'],
      ['select * from t where (a, id) < ($1, $2) limit 5', (n) => [n, n]],
      ['select * from t where a < $1 or (a = $1 and id < $2) limit 5', (n) => [n, n]],
      ['select * from t where (a = ? and id < ?) or a < ? limit 5', (n) => [n, n, n], 'sqlite'],
      ['select * from t where (? is null or id > ?) limit 5', (n) => [n, n], 'sqlite'],
      ['select * from t where ($1 = 0 or id > $1) limit 5', (n) => [n]],
      ['select max(id) from (select id from t where id > § limit 100) s'],
      ['delete from t where id >= § and id < §0'],
      [
        'SELECT 1 FROM "T" WHERE "T"."id" >= (SELECT "T"."id" FROM "T" WHERE ("T"."id") = ($1)) LIMIT $2',
        (n) => [n, 5],
      ],
      [
        `SELECT 1 FROM t WHERE ((t.a = (SELECT t.a FROM t WHERE (t.id) = (§))
           AND t.id >= (SELECT t.id FROM t WHERE (t.id) = (§)))
           OR (t.a < (SELECT t.a FROM t WHERE (t.id) = (§)))
           OR (SELECT t.a FROM t WHERE (t.id) = (§)) IS NULL) LIMIT 5`,
      ],
      [
        'SELECT 1 FROM t, (SELECT t.a AS "t_a_0" FROM t WHERE (t.id) = (§)) AS "order_cmp" WHERE t.a >= "order_cmp"."t_a_0" LIMIT 5',
      ],
    ],
    (result) => expect(result).toEqual({ items: 1, batches: 0 }),
  )
})

describe('batches', () => {
  each(
    [
      ['select * from t where id in (§, §0)'],
      ['select * from t where id in ($1, $2) offset $3', (n) => [n, -n, 0]],
      ['select * from t where (a, b) in ((§, 1), (§, 2))'],
      ['select * from t where id = any($1::int[])', (n) => [[n, -n]]],
      ['select * from t where id = any(array[§, 0]::int[])'],
      [`select * from t where id = any('{§,0}')`],
      [`select * from t where id = any(string_to_array($1, ','))`, (n) => [`${n},0`]],
      [
        'insert into t select * from unnest($1::int[], $2::text[])',
        (n) => [
          [n, 0],
          ['a', `${n}`],
        ],
      ],
      [
        'insert into t select * from jsonb_to_recordset($1) as r(a int)',
        (n) => [`[{"a":${n}},{"a":0}]`],
      ],
      [
        'select * from t where id in (select value from json_each(?))',
        (n) => [`[${n},0]`],
        'sqlite',
      ],
      ['insert into t (a, b) values (§, 1), (§, 2) on conflict do nothing'],
      ['update t set a = v.a from (values (§, 1), (§, 2)) v(id, a) where t.id = v.id'],
      ['update t set a = case when id = § then 1 when id = §0 then § end where id in (§, §0)'],
      ['select * from t where id in (?)', (n) => [[n, 0]], 'mysql'],
      ['insert into t (a) values ?', (n) => [[[n], [0]]], 'mysql'],
      ['select * from ??', (n) => [`t${n}`], 'mysql'],
    ],
    (result) => expect(result).toEqual({ items: 1, batches: 6 }),
  )
})

describe('items', () => {
  test.each([
    [
      'UPDATE "public"."T" SET "a" = $1 WHERE ("public"."T"."id" = $2 AND $3 = lower(b))',
      ['id', 'b', 'a'],
    ],
    ['insert into t ("a", b, c) values ($1, lower($2), $3::int)', ['a', 'b', 'c']],
    ['select * from t where (a, b) = ($1, $2) and c in ($3) and d > $4 limit $5', ['a', 'b', 'c']],
    ['select * from t where a::text like $1 and b in (1, 2) and c = any($2)', ['a', 'c']],
    ['select f($1)', [undefined]],
  ])('names the columns of %s', (sql, columns) => {
    const items = parseStatement(sql, 'postgres').items([1, 2, 3, 4, 5])
    expect(items.map(({ column }) => column)).toEqual(columns)
  })

  test('shows which column varies', () => {
    const statement = parseStatement('select * from t where shop = $1 and id = $2', 'postgres')
    const [first, second] = [statement.items([7, 1]), statement.items([7, 2])]
    expect(first[0]).toEqual(second[0])
    expect(first[1].hash).not.toBe(second[1].hash)
  })
})
