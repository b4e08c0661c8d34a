import { describe, expect, test } from 'vitest'
import { CallLog } from '../../../src/instrumentation/calls/log.js'
import { runsPerItem } from '../../../src/detectors/requests/loops.js'
import type { Statement } from '../../../src/model/statement.js'
import { parseStatement } from '../../../src/sql/statement.js'
import { findingsOf, range } from '../../harness/calls.js'

type Call = [sql: string | Statement, parameters?: unknown[]]
type Loop = [sql: string, parameters?: (n: number) => unknown[], pauseMs?: number]

const target = { driver: 'pg', system: 'postgresql', id: 'main' }

function groupsOf(calls: Call[], pauseMs = 1) {
  const log = new CallLog(0)
  for (const [at, [sql, parameters]] of calls.entries()) {
    const statement = typeof sql === 'string' ? parseStatement(sql, 'postgres') : sql
    log.add({ target, statement, parameters, startedAt: at * pauseMs, ignored: false } as any)
  }
  return log.queries.groups.map((group) => group.summary(0))
}

/** Runs a statement 20 times, with the round's number in the place of each `§`. */
function loop([sql, parameters, pauseMs]: Loop) {
  const calls = range(20).map((n): Call => [sql.replaceAll('§', String(n)), parameters?.(n)])
  const groups = groupsOf(calls, pauseMs)
  expect(groups).toMatchObject([{ count: 20 }])
  return groups[0]!
}

function each(loops: Loop[], expected: { fires: boolean; byRange?: true }) {
  for (const entry of loops) {
    test(entry[0], () => {
      const group = loop(entry)
      const fires = runsPerItem(group, 5)
      expect({ fires, byRange: fires ? group.byRange : undefined }).toEqual(expected)
    })
  }
}

const [HOUR, DAY] = [3_600_000, 86_400_000]
const time = (ms: number) => new Date(Date.UTC(2026, 0, 1) + ms)
const text = (ms: number) => time(ms).toISOString().replace('T', ' ').replace('Z', '')
const shuffled = (n: number) => (n * 8) % 21

describe('chunks written with OR', () => {
  each(
    [
      ['SELECT * FROM t WHERE a = $1 OR a = $2 OR a = $3', (n) => [n, n + 100, n + 200]],
      ['SELECT * FROM t WHERE a = § OR a = §00 ORDER BY a LIMIT 5'],
      ['SELECT * FROM t WHERE shop = 1 AND (((a = §) OR (a = §00)) OR (a = §000))'],
      [
        'SELECT 1 FROM "T" WHERE (("T"."a" = $1 AND "T"."b" = $2) OR ("T"."a" = $3 AND "T"."b" = $4)) OFFSET $5',
        (n) => [n, 1, n, 2 + n, 0],
      ],
      ['DELETE FROM t WHERE a = § AND b = 1 OR a = §00 AND b = 2 RETURNING id'],
      ['SELECT * FROM t WHERE (a > § AND b < §0) OR (a > §00 AND b < §000)'],
      ['SELECT * FROM u WHERE id IN (SELECT u FROM t WHERE lower(a) = § OR lower(a) = §00)'],
    ],
    { fires: false },
  )

  test('chunks of different lengths are one shape', () => {
    const calls = range(8).map((n): Call => {
      const ids = range(n + 1).map((id) => n * 100 + id)
      return [`SELECT * FROM t WHERE ${ids.map((_, at) => `a = $${at + 1}`).join(' OR ')}`, ids]
    })
    expect(groupsOf(calls)).toMatchObject([{ count: 8, items: 1, batches: 8 }])
  })
})

describe('a loop over rows that has an OR', () => {
  each(
    [
      ['SELECT * FROM t WHERE sender_id = $1 OR receiver_id = $1', (n) => [n]],
      ['SELECT * FROM t WHERE sender_id = $1 OR receiver_id = $2', (n) => [n, n]],
      [`SELECT * FROM t WHERE user_id = § AND (status = 'a' OR status = 'b')`],
      [`SELECT * FROM t WHERE (u = § AND status = 'a') OR (u = § AND status = 'b')`],
      ['SELECT * FROM t WHERE (a = $1 AND b = $2) OR (a = $3 AND b = $4)', (n) => [0, n, n, 0]],
      ['SELECT * FROM t WHERE owner = $1 OR owner = 0', (n) => [n]],
    ],
    { fires: true },
  )
})

describe('a loop over rows with only range filters', () => {
  const slot = (n: number) => [time((n + 1) * HOUR), time(n * HOUR)]
  each(
    [
      ['SELECT * FROM t WHERE starts_at < $1 AND ends_at > $2', slot],
      ['SELECT * FROM t WHERE starts_at < $1 AND ends_at > $2 ORDER BY starts_at LIMIT 10', slot],
      ['SELECT * FROM t WHERE a BETWEEN $1 AND $2', (n) => [n, n + 3]],
      ['SELECT * FROM t WHERE a BETWEEN §0 AND §5'],
      ['SELECT * FROM t WHERE price BETWEEN $1 - 5 AND $1 + 5', (n) => [n]],
      ['SELECT * FROM t WHERE price BETWEEN $1 * 0.9 AND $1 * 1.1', (n) => [n]],
      ['SELECT * FROM t WHERE price >= $1', (n) => [n * 10]],
      ['SELECT * FROM t WHERE $1 <= price ORDER BY price LIMIT 3', (n) => [shuffled(n)]],
      ['SELECT * FROM t WHERE ip_from <= $1 AND ip_to >= $1 LIMIT 1', (n) => [`10.0.0.${n}`]],
      ['SELECT * FROM t WHERE $1 BETWEEN ip_from AND ip_to', (n) => [n]],
      ['SELECT * FROM t WHERE at <= $1 ORDER BY at DESC LIMIT 1', (n) => [time(-n * HOUR)]],
      ['SELECT * FROM t WHERE at < $1 ORDER BY at DESC LIMIT 1', (n) => [time(n * HOUR)]],
      ['SELECT * FROM t WHERE abs(price - §) < 5'],
      ['SELECT * FROM t WHERE room = $1 AND at > $2', (n) => [n % 2, n]],
      ['SELECT * FROM t WHERE a >= $1 LIMIT $2 OFFSET $3', (n) => [n, -1, 0]],
      ['UPDATE t SET busy = true WHERE starts_at < $1 AND ends_at > $2', slot],
      [
        'SELECT "T"."id" FROM "T" WHERE ("T"."at" >= $1 AND "T"."at" < $2) OFFSET $3',
        (n) => [text(n * DAY), text(n * DAY + HOUR), '0'],
      ],
      [
        'SELECT COUNT(*) FROM (SELECT "T"."id" FROM "T" WHERE ("T"."at" >= $1 AND "T"."at" < $2) OFFSET $3) AS "sub"',
        (n) => [text(n * DAY), text((n + 1) * DAY), '0'],
      ],
    ],
    { fires: true, byRange: true },
  )
})

describe('a loop with a range that other values tell apart', () => {
  each(
    [
      ['SELECT * FROM t WHERE a = § AND b > §'],
      ['SELECT * FROM t WHERE a = $1 AND b > $2', (n) => [n >> 1, n]],
      ['SELECT count(*) FROM t WHERE day >= § AND day < § + 1'],
    ],
    { fires: true },
  )
})

describe('a walk', () => {
  const day = (ms: number) => text(ms).slice(0, 10)
  const worker = (n: number) => (n % 4) * 10_000
  each(
    [
      ['SELECT * FROM t WHERE id > $1 ORDER BY id LIMIT $2', (n) => [n * 50, 50]],
      ['SELECT * FROM t WHERE id > § ORDER BY id LIMIT 1'],
      ['SELECT * FROM t WHERE id >= $1 ORDER BY id LIMIT $2 OFFSET $3', (n) => [n, 1, 1]],
      ['SELECT * FROM t WHERE at < $1 ORDER BY at DESC LIMIT 9', (n) => [time(-n * HOUR)]],
      ['SELECT * FROM t WHERE name > $1 ORDER BY name LIMIT 9', (n) => [`n${shuffled(n)}`]],
      ['SELECT * FROM t WHERE code > $1 ORDER BY code LIMIT 9', (n) => [`${shuffled(n)}`]],
      ['SELECT * FROM t WHERE id > $1 ORDER BY id FETCH FIRST 9 ROWS ONLY', (n) => [n % 7]],
      ['SELECT * FROM t WHERE a = $1 AND id > $2 LIMIT 9', (n) => [n % 3, (n % 3) * 1000 + n]],
      ['SELECT * FROM t WHERE (a, id) > ($1, $2) LIMIT 9', (n) => [n, shuffled(n)]],
      ['SELECT * FROM t WHERE a < $1 OR (a = $1 AND id > $2) LIMIT 9', (n) => [-n, shuffled(n)]],
      ['SELECT * FROM t WHERE a <= $1 AND (a < $1 OR id > $2) LIMIT 9', (n) => [-n, shuffled(n)]],
      ['SELECT * FROM t WHERE id >= (SELECT id FROM t WHERE (id) = (§)) OFFSET 0'],
      ['SELECT * FROM t WHERE id > $1 AND due < $2 LIMIT 9', (n) => [n, time(n)]],
      [
        'SELECT * FROM t WHERE id > $1 AND id <= $2 LIMIT 9',
        (n) => [worker(n) + n, worker(n) + 9999],
      ],
      ['SELECT * FROM t WHERE id >= $1 AND id < $2', (n) => [n * 100, n * 100 + 100]],
      ['SELECT * FROM t WHERE id > 0 AND id >= $1 AND id < $2', (n) => [900 - n, 901 - n]],
      ['SELECT * FROM t WHERE id > $1 AND id <= $2', (n) => [`k${n}`, `k${n + 1}`]],
      ['SELECT * FROM t WHERE id BETWEEN $1 AND $2', (n) => [n * 100 - 99, n * 100]],
      ['SELECT * FROM t WHERE id BETWEEN §03 AND §98'],
      [
        'SELECT * FROM t WHERE day BETWEEN $1 AND $2',
        (n) => [day(n * 7 * DAY), day((n * 7 + 6) * DAY)],
      ],
      ['SELECT * FROM t WHERE id >= $1 AND id < $1 + 100', (n) => [n * 100]],
      [
        'SELECT * FROM t WHERE at >= $1 AND at < $2 OFFSET $3',
        (n) => [text(n * DAY), text((n + 1) * DAY), 0],
      ],
      ['UPDATE t SET a = 1 WHERE id >= §00 AND id <= §99'],
      ['DELETE FROM t WHERE id < §000'],
      ['SELECT * FROM t WHERE published_at <= $1', (n) => [time(n * 3)]],
      ['SELECT * FROM jobs WHERE due <= $1 LIMIT 1', (n) => [1_800_000_000 + n], 1000],
      ['SELECT * FROM events WHERE id > $1', (n) => [n * 3], 500],
    ],
    { fires: false },
  )

  test('of 3,000 windows stays one item', () => {
    const sql = 'SELECT * FROM t WHERE id >= $1 AND id < $2'
    expect(groupsOf(range(3000).map((n) => [sql, [n, n + 1]]))).toMatchObject([{ items: 1 }])
  })
})

describe('ten identical reads', () => {
  const READ = 'SELECT * FROM settings s JOIN shops ON true WHERE a IN (SELECT a FROM public.plans)'
  const AUDIT = 'INSERT INTO audit (at) VALUES (now())'
  const between = (others: Call[0][], read: Call[0] = READ) =>
    groupsOf(range(10).flatMap(() => [read, ...others].map((sql): Call => [sql])))[0]!
  const redis = (kind: string): any => ({
    shape: { key: kind, kind },
    fingerprint: () => ({ all: 1, item: 1, batch: 0 }),
  })

  test.each([
    [[AUDIT]],
    [['BEGIN', 'UPDATE stock SET units = units - 1', 'COMMIT']],
    [['INSERT INTO audit SELECT * FROM settings']],
    [['INSERT INTO audit (a) VALUES (1) ON CONFLICT (a) DO UPDATE SET a = 2']],
    [['WITH x AS (UPDATE stock SET a = 1 RETURNING a) SELECT * FROM x JOIN shops ON true']],
    [[AUDIT, 'SELECT * FROM jobs FOR UPDATE']],
  ])('are duplicates around %j', (others) => {
    expect(between(others)).toMatchObject({ duplicates: 10, duplicatesWithoutWrites: 1 })
  })

  test.each([
    [['UPDATE settings SET a = 1']],
    [['INSERT INTO "public"."Shops" (a) VALUES (1)']],
    [['UPDATE plans SET a = 1']],
    [['WITH x AS (UPDATE plans SET a = 1 RETURNING a) INSERT INTO audit SELECT * FROM x']],
    [[`${AUDIT}; UPDATE plans SET a = 1`]],
    [['DELETE FROM owners WHERE id = 1']],
    [['INSERT OR REPLACE INTO owners VALUES (1)']],
    [['INSERT INTO audit VALUES (upgrade(1))']],
    [['CALL upgrade()']],
    [['SELECT upgrade(1)']],
    [['TRUNCATE plans']],
    [['SET search_path = tenant', AUDIT]],
    [[redis('write')]],
  ])('are none around %j', (others) => {
    const group = between(others)
    expect([group.duplicates, group.duplicatesWithoutWrites]).toEqual([1, undefined])
  })

  test.each(['SELECT balance(id) FROM shops', 'SELECT * FROM totals_view', redis('read')])(
    'of %j may depend on any table',
    (read) => expect(between([AUDIT], read).duplicates).toBe(1),
  )

  test('with no write between them have one figure', () => {
    const group = between(['SET statement_timeout = 5', 'SELECT now()'])
    expect([group.duplicates, group.duplicatesWithoutWrites]).toEqual([10, undefined])
  })
})

test('every column that changes is known, also one that changes late', () => {
  const sql = 'DELETE FROM t WHERE shop = $1 AND owner = $2 AND id <> $3'
  expect(loop([sql, (n) => [1, Math.floor(n / 3), n]])).toMatchObject({
    varyingColumn: 'id',
    alsoVarying: ['owner'],
  })
})

test('two clients of one kind in one file are two findings', () => {
  const idOf = (ordinal: number, line: number) =>
    findingsOf({
      type: 'construction',
      site: `lib/db.js#drizzle#${ordinal}`,
      name: 'drizzle',
      location: { file: 'lib/db.js', line, column: 1 },
      constructions: 2,
      copies: 2,
      perWorker: [2],
      perLayer: {},
      cause: 'reload',
    })[0].id
  expect(idOf(1, 10)).not.toBe(idOf(0, 9))
  expect(idOf(1, 10)).toBe(idOf(1, 20))
})
