import { describe, expect, test } from 'vitest'
import { findingsOf, range, request } from '../../harness/calls.js'

const BY_ID = 'SELECT * FROM users WHERE id = $1'

function rulesFor(act: (r: ReturnType<typeof request>) => void, changes = {}, options = {}) {
  const r = request()
  act(r)
  return findingsOf({ ...r.record(), ...changes }, options).map(({ rule }) => rule)
}

describe('n-plus-one-query', () => {
  test.each([
    [4, []],
    [5, ['n-plus-one-query']],
  ])('%i items give %j', (count, rules) => {
    expect(rulesFor((r) => range(count).forEach((id) => r.query(BY_ID, [id])))).toEqual(rules)
  })

  test('a loop with repeated ids is one finding, not also a duplicate', () => {
    expect(rulesFor((r) => range(20).forEach((n) => r.query(BY_ID, [n % 5])))).toEqual([
      'n-plus-one-query',
    ])
  })

  test('a second render adds nothing, and only it is left out', () => {
    const r = request()
    for (const render of [{}, {}]) for (const id of range(5)) r.query(BY_ID, [id], { render })
    expect(r.record()).toMatchObject({ queryCount: 10, replayedCount: 5 })
    expect(findingsOf(r.record())).toMatchObject([{ count: 5 }])
  })

  test('no parent is guessed where no read had enough rows', () => {
    const r = request()
    r.query('SELECT * FROM settings', [], { rows: 2 })
    for (const id of range(6)) r.query(BY_ID, [id])
    expect(findingsOf(r.record())).toMatchObject([{ details: [] }])
  })
})

describe('duplicate-query', () => {
  const thrice = (sql: string) => (r: any) => range(3).forEach(() => r.query(sql, [1]))

  test('fires on the third', () => {
    expect(rulesFor(thrice(BY_ID))).toEqual(['duplicate-query'])
    expect(rulesFor((r) => range(2).forEach(() => r.query(BY_ID, [1])))).toEqual([])
  })

  test.each([
    'SELECT nextval($1)',
    'SELECT * FROM jobs WHERE id = $1 FOR UPDATE',
    'UPDATE users SET visits = visits + 1 WHERE id = $1',
  ])('is silent on %s', (sql) => expect(rulesFor(thrice(sql))).toEqual([]))

  test('is silent on polling for an event stream', () => {
    expect(rulesFor(thrice(BY_ID), { eventStream: true })).toEqual([])
  })
})

describe('n-plus-one-fetch', () => {
  const WORDS = ['ada', 'grace', 'alan', 'edsger', 'barbara']
  const fetching = (path: (n: number) => string) => (r: any) =>
    range(5).forEach((n) => r.fetch(path(n)))

  test.each<[string, (n: number) => string]>([
    ['/users/:id', (n) => `/users/${n}`],
    ['/users/:id', (n) => `/users/${WORDS[n - 1]}`],
    ['/v2/users/:id/posts', (n) => `/v2/users/${n}/posts`],
    ['/users/:id/*', (n) => `/users/a${n}@example.com/opensesame`],
    ['/price?…', (n) => `/price?sku=${WORDS[n - 1]}&key=opensesame`],
  ])('finds %s', (shape, path) => {
    const r = request()
    fetching(path)(r)
    expect(findingsOf(r.record())).toMatchObject([
      { rule: 'n-plus-one-fetch', subject: `GET https://api.example.com${shape}` },
    ])
  })

  test.each<[string, (n: number) => string]>([
    ['pages', (n) => `/users?page=${n}`],
    ['pages in the path', (n) => `/users/page/${n}`],
    ['cursors', (n) => `/users?starting_after=u${n}`],
    ['chunks', (n) => `/users?ids=${n},${n + 10}`],
    ['retries', () => '/users/1'],
    ['five endpoints', (n) => `/api/${WORDS[n - 1]}`],
    ['five widgets', (n) => `/api/stats/${WORDS[n - 1]}`],
    ['five hosts', (n) => `https://${WORDS[n - 1]}.example.com/users/${n}`],
  ])('is silent on %s', (_name, path) => expect(rulesFor(fetching(path))).toEqual([]))
})

describe('pool-saturation', () => {
  test.each([
    [300, 400, ['pool-saturation']],
    [300, 2000, []],
    [100, 110, []],
  ])('%i ms of %i ms give %j', (poolWaitMs, totalMs, rules) => {
    expect(rulesFor(() => {}, { poolWaitMs, totalMs })).toEqual(rules)
  })
})

describe('query-budget', () => {
  const three = (r: any) => range(3).forEach((n) => r.query(`SELECT * FROM t${n}`))

  test.each([
    [{}, []],
    [{ max: 3 }, []],
    [{ max: 2 }, ['query-budget']],
    [{ max: 2, routes: { '/orders': 3 } }, []],
    [{ routes: { '/other': 0 } }, []],
  ])('three queries under %j give %j', (budget, rules) => {
    expect(rulesFor(three, {}, { rules: { 'query-budget': budget } })).toEqual(rules)
  })
})

describe('caps', () => {
  test('100,000 queries are counted exactly, and the record stays small', () => {
    const r = request()
    for (const id of range(100_000)) r.query(BY_ID, [id])
    expect(findingsOf(r.record())).toMatchObject([{ count: 100_000 }])
    expect(r.record()).toMatchObject({ queryCount: 100_000, queries: [{ items: 1000 }] })
    expect(r.record().querySteps).toHaveLength(200)
  })

  test('shapes beyond the cap are counted as ungrouped', () => {
    const r = request()
    for (const n of range(500)) r.query(`SELECT * FROM t${n}`)
    expect(r.record()).toMatchObject({ queryCount: 500, ungrouped: 300 })
  })

  test('a 10 MB statement and parameter leave nothing of themselves', () => {
    const r = request()
    const huge = 'opensesame'.repeat(1_000_000)
    r.query(`INSERT INTO files VALUES ('${huge}', $1)`, [huge])
    const stored = JSON.stringify(r.record())
    expect(stored).toContain('INSERT INTO files')
    expect(stored).not.toContain('sesame')
    expect(stored.length).toBeLessThan(2000)
  })
})
