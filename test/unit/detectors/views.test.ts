import { describe, expect, test } from 'vitest'
import { range } from '../../harness/calls.js'
import { BY_ID, prefetch, row, site, type Sent } from '../../harness/views.js'

type Tab = ReturnType<ReturnType<typeof site>['browser']>

function findingsFor(act: (tab: Tab) => void, phase?: 'dev', options?: object) {
  const { browser, findings } = site(phase)
  const tab = browser()
  tab.load('/orders')
  act(tab)
  return findings(options)
}

const together = (all: Sent[], phase?: 'dev') => findingsFor((tab) => tab.together(all), phase)
const six = <Item>(make: (n: number) => Item) => range(6).map(make)
const WRITE = 'UPDATE customers SET seen = true WHERE id = $1'

describe('prefetch-storm', () => {
  test('counts pages of every route, and queries of every request', () => {
    const others = [1, 2].map((id) => prefetch(id, { url: `/teams/${id}`, route: '/teams/[id]' }))
    expect(together([...[1, 1, 2, 3].map((id) => prefetch(id)), ...others])).toMatchObject([
      {
        rule: 'prefetch-storm',
        subject: '/products/[id]',
        count: 5,
        saving: { calls: 6, ms: 120 },
      },
    ])
  })

  test.each<[string, Sent[]]>([
    ['four pages, twice each', range(8).map((n) => prefetch(n % 4))],
    ['targets without a query', six((n) => prefetch(n, { queries: [] }))],
    ['cached targets', six((n) => prefetch(n, { answer: { 'x-nextjs-cache': 'MISS' } }))],
    ['those of a CDN', six((n) => prefetch(n, { answer: { 'cache-control': 's-maxage=60' } }))],
    ["the proxy's queries", six((n) => prefetch(n, { outsideRender: true }))],
    [
      'four and a click',
      [...range(4).map((n) => prefetch(n)), prefetch(5, { headers: { rsc: '1' } })],
    ],
    [
      'a search in the URL',
      six((n) => prefetch(n, { url: `/orders?q=${n}`, route: '/orders', headers: { rsc: '1' } })),
    ],
  ])('is silent on %s', (_name, requests) => expect(together(requests)).toEqual([]))

  test('is silent on hovering', () => {
    expect(
      findingsFor((tab) =>
        tab.inTurn(
          six((n) => prefetch(n)),
          80,
        ),
      ),
    ).toEqual([])
  })
})

describe('n-plus-one-request', () => {
  const api = (url: string, sql: string, value?: unknown, more: Partial<Sent> = {}): Sent => ({
    url,
    route: '/api/[...slug]',
    queries: [[sql, [value]]],
    ...more,
  })
  const posted = (sql: string, value: unknown, bytes = 9) =>
    api('/api/find', sql, value, { method: 'POST', headers: { 'content-length': `${bytes}` } })

  test.each<[string, Sent[]]>([
    ['the path', six((n) => row(n))],
    ['the query string', six((n) => api(`/api/customer?id=${n + 7}`, BY_ID, n))],
    ['a catch-all', six((n) => api(`/api/customers/${n}`, BY_ID, n))],
    ['a body', six((n) => posted(BY_ID, n))],
  ])('finds parameters in %s, in dev too', (_name, requests) => {
    const expected = [{ rule: 'n-plus-one-request', severity: 'warn', count: 6 }]
    expect(together(requests)).toMatchObject(expected)
    expect(together([...requests, ...requests], 'dev')).toMatchObject(expected)
  })

  test("names the query of the item, not the session's", () => {
    const session: [string, unknown[]] = ['SELECT * FROM sessions WHERE token = $1', ['a']]
    const [finding] = together(six((n) => row(n, { queries: [session, [BY_ID, [n]]] })))
    expect(finding.details).toEqual([`Each request runs: ${BY_ID}`])
  })

  test('is a notice where the requests make no call', () => {
    expect(together(six((n) => row(n, { queries: [] })))).toMatchObject([{ severity: 'info' }])
  })

  test.each<[string, Sent[]]>([
    ['four items', range(8).map((n) => row(n % 4))],
    ['polling', six((n) => api(`/api/status?_=${n}`, BY_ID, n))],
    ['polling under any name', six((n) => api(`/api/status?v=${n}`, BY_ID, 1))],
    ['typing', six((n) => api(`/api/search?q=${'wrench'.slice(0, n)}&sort=a`, BY_ID, n))],
    ['typing into a body', six((n) => posted(BY_ID, n, 9 + n))],
    ['paging', six((n) => api(`/api/feed?pageIndex=${n}`, BY_ID, n, { queries: [] }))],
    ['a cursor', six((n) => api(`/api/feed?k=${n}`, 'SELECT * FROM t WHERE id > $1 LIMIT 9', n))],
    ['images', six((n) => row(n, { headers: { 'sec-fetch-dest': 'image' } }))],
    ['map tiles', six((n) => row(n, { answer: { 'content-type': 'application/x-protobuf' } }))],
    ['writes', six((n) => posted(WRITE, n))],
    ['endpoints', [...'abcdef'].map((name) => api(`/api/${name}`, BY_ID, name))],
  ])('is silent on %s', (_name, requests) => expect(together(requests)).toEqual([]))

  test('is silent on one row after another, as a user opens them', () => {
    expect(
      findingsFor((tab) =>
        tab.inTurn(
          six((n) => row(n)),
          100,
        ),
      ),
    ).toEqual([])
  })

  test('has its threshold as an option', () => {
    const rules = { 'n-plus-one-request': { threshold: 7 } }
    expect(findingsFor((tab) => tab.together(six((n) => row(n))), undefined, { rules })).toEqual([])
  })
})

describe('queued-actions', () => {
  const lists = (tab: Tab, more?: Partial<Sent>) =>
    [...'abc'].map((name) => tab.action(name, [[`SELECT * FROM ${name}`]], more))
  const queued = (make: (tab: Tab) => Sent[], gapMs = 5, phase?: 'dev') =>
    findingsFor((tab) => tab.inTurn(make(tab), gapMs), phase)

  test('finds three reads, and counts them once in dev', () => {
    const expected = [{ rule: 'queued-actions', count: 3, saving: { ms: 100, calls: 2 } }]
    expect(queued(lists)).toMatchObject(expected)
    expect(queued((tab) => [...lists(tab), ...lists(tab)], 5, 'dev')).toMatchObject(expected)
  })

  test("does not take a static page's actions for cached, which would hide their lines", () => {
    const { browser, findings, records } = site()
    const tab = browser()
    tab.load('/orders')
    tab.inTurn(lists(tab, { answer: { 'x-nextjs-cache': 'HIT' } }), 5)
    expect(findings()).toMatchObject([{ count: 3 }])
    expect(records[0].requests.filter(({ isCached }: any) => isCached)).toEqual([])
  })

  test('finds one action for each row, without a Referer too', () => {
    const more = { headers: { referer: undefined } }
    expect(queued((tab) => six((n) => tab.action('a', [[BY_ID, [n]]], more)))).toMatchObject([
      { count: 6 },
    ])
  })

  test.each<[string, (tab: Tab) => Sent[]]>([
    [
      'writes',
      (tab) =>
        lists(tab, {
          queries: [
            [BY_ID, [1]],
            [WRITE, [1]],
          ],
        }),
    ],
    ['a write between reads', (tab) => lists(tab).toSpliced(1, 0, tab.action('w', [[WRITE, [1]]]))],
    ['unseen effects', (tab) => lists(tab, { queries: [] })],
    ['revalidation', (tab) => lists(tab, { answer: { 'x-action-revalidated': '1' } })],
    ['polling', (tab) => six(() => tab.action('a', [[BY_ID, [1]]]))],
    ['paging', (tab) => six((n) => tab.action('a', [['SELECT * FROM t LIMIT 9 OFFSET $1', [n]]]))],
    [
      'typing',
      (tab) =>
        six((n) => tab.action('a', [[BY_ID, [n]]], { headers: { 'content-length': `${n}` } })),
    ],
  ])('is silent on %s', (_name, make) => expect(queued(make)).toEqual([]))

  test('is silent on clicks', () => {
    expect(queued(lists, 450)).toEqual([])
    expect(queued((tab) => six((n) => tab.action('a', [[BY_ID, [n]]])), 150)).toEqual([])
  })

  test('is silent on two in dev, whose values change with the time', () => {
    const twice = (tab: Tab) => range(4).map((n) => tab.action(`${n % 2}`, [[BY_ID, [n]]]))
    expect(queued(twice, 5, 'dev')).toEqual([])
  })
})
