import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { describe, expect, onTestFinished, test } from 'vitest'
import { IDLE_MS, MAX_REQUESTS } from '../../../src/instrumentation/views/live-view.js'
import { findSender } from '../../../src/instrumentation/views/senders.js'
import { MAX_VISITORS } from '../../../src/instrumentation/views/tracker.js'
import { range } from '../../harness/calls.js'
import { prefetch, row, site } from '../../harness/views.js'

const rows = (count: number, from = 0, more = {}) => range(count).map((id) => row(from + id, more))
const routesOf = (findings: any[]) => findings.map(({ route }) => route)

describe('the page of a request', () => {
  test('is named by its pattern, under a basePath too, and no value or hash is recorded', () => {
    const { browser, findings, records } = site()
    const tab = browser({ cookie: 'session=hunter2', 'user-agent': 'hunter2' })
    tab.load('/base/teams/hunter2?token=hunter2', '/teams/[team]')
    tab.together(range(5).map((id) => row(`hunter2-${id}`)))
    expect(routesOf(findings())).toEqual(['/teams/[team]'])
    expect(JSON.stringify(records)).not.toMatch(/hunter2|203\.0/)
    expect(JSON.stringify(records[0].requests)).not.toMatch(/\d{5}/)
  })

  test.each([
    ['a click', { rsc: '1' }],
    ['a prefetch', { rsc: '1', 'next-router-prefetch': '1' }],
  ])('is the one that %s fetched', (_name, headers) => {
    const { browser, findings } = site()
    const tab = browser()
    tab.load('/')
    tab.together([{ url: '/orders?_rsc=1', route: '/orders', headers }])
    tab.show('/orders')
    tab.together(rows(5))
    expect(routesOf(findings())).toEqual(['/orders'])
  })

  test('is the one whose data the Pages Router fetched', () => {
    const { browser, findings } = site()
    const tab = browser()
    tab.load('/base/a', '/a')
    const headers = { 'x-nextjs-data': '1' }
    tab.together([{ url: '/base/_next/data/build/orders.json', route: '/orders', headers }])
    tab.show('/base/orders')
    tab.together(rows(5))
    expect(routesOf(findings())).toEqual(['/orders'])
  })

  test('is unknown when a CDN or another instance served it', () => {
    const { browser, findings } = site()
    const tab = browser()
    tab.show('/orders')
    tab.together(rows(9))
    expect(findings()).toEqual([])
  })

  test.each([undefined, 'https://shop.test/'])(
    'with the Referer %s, is the only one',
    (referer) => {
      const { browser, findings } = site()
      const [one, two] = [browser({ referer }), browser({ referer, 'user-agent': 'Safari' })]
      one.load('/orders')
      one.together(rows(5))
      two.load('/')
      two.load('/teams')
      two.together(rows(5))
      expect(routesOf(findings())).toEqual(['/orders'])
    },
  )

  test.each([
    ['after a click', { rsc: '1' }, {}],
    ['by its policy', { rsc: '1', 'next-router-prefetch': '1' }, { 'referrer-policy': 'origin' }],
  ])('is not the home page where a bare origin may mean another, %s', (_name, headers, answer) => {
    const { browser, findings } = site()
    const tab = browser({ referer: 'https://shop.test/' })
    tab.load('/', '/', { answer })
    tab.together([{ url: '/orders', headers }])
    tab.together(rows(5))
    expect(findings()).toEqual([])
  })

  test('is not one of another site', () => {
    const { browser, findings } = site()
    const tab = browser()
    tab.load('/orders')
    tab.together(rows(5, 0, { headers: { 'sec-fetch-site': 'cross-site' } }))
    expect(findings()).toEqual([])
  })

  test('is found without sec-fetch headers, and after a redirect to itself', () => {
    const { browser, findings } = site()
    const tab = browser({ 'sec-fetch-dest': undefined, 'sec-fetch-site': undefined })
    const headers = { 'upgrade-insecure-requests': '1' }
    tab.load('/orders', '/orders', { headers, answer: { location: '/orders' } })
    tab.load('/orders', '/orders', { headers })
    tab.together(rows(5))
    expect(routesOf(findings())).toEqual(['/orders'])
  })
})

describe('two browsers', () => {
  test.each([
    ['address', { 'x-forwarded-for': '203.0.113.8' }],
    ['user agent', { 'user-agent': 'Safari' }],
  ])('that differ in their %s have a view each', (_name, identity) => {
    const { browser, findings } = site()
    const [one, other] = [browser(), browser(identity)]
    for (const tab of [one, other]) tab.load('/orders')
    one.together(rows(5))
    other.together(rows(6, 5))
    expect(findings().map(({ count }) => count)).toEqual([5, 6])
  })

  test.each([0, 20_000])('that look alike do not add up, with %i ms between their loads', (ms) => {
    const { browser, findings, wait } = site()
    const [one, other] = [browser(), browser()]
    one.load('/orders')
    wait(ms)
    other.load('/orders')
    one.together(rows(3))
    other.together(rows(3, 3))
    expect(findings()).toEqual([])
  })

  test('do not add up when one shows the page from its prefetch', () => {
    const { browser, findings } = site()
    const [one, other] = [browser(), browser()]
    one.load('/products/1', '/products/[id]')
    other.load('/list')
    other.together([prefetch(1)])
    other.show('/products/1')
    one.together(rows(3))
    other.together(rows(3, 3))
    expect(findings()).toEqual([])
  })

  test('do not add up by their cookies, when the load of one was not seen', () => {
    const { browser, findings } = site()
    const [one, other] = [browser({ cookie: 'a' }), browser({ cookie: 'b' })]
    one.load('/orders')
    other.show('/orders')
    one.together(rows(3))
    other.together(rows(3, 3))
    expect(findings()).toEqual([])
  })

  test.each([
    ['dev', 2000],
    ['production', IDLE_MS + 500],
  ] as const)('a reload in %s is a new view after %i ms', (phase, ms) => {
    const { browser, findings, wait } = site(phase)
    const tab = browser()
    for (const _ of range(2)) {
      tab.load('/orders')
      tab.together(rows(5))
      wait(ms)
    }
    expect(findings().map(({ count }) => count)).toEqual([5, 5])
  })
})

describe('a view is told of', () => {
  test('once, a second after its last request', () => {
    const { browser, findings, records, wait } = site()
    const tab = browser()
    tab.load('/orders')
    tab.together(rows(5))
    wait(900)
    expect(records).toHaveLength(0)
    wait(400)
    expect(records).toHaveLength(1)
    tab.together(rows(7, 5))
    expect(findings()).toHaveLength(1)
    expect(records).toHaveLength(2)
  })

  test('while it polls, and holds a request open', () => {
    const { browser, records } = site()
    const tab = browser()
    tab.load('/orders')
    tab.start({ url: '/api/wait' })
    tab.together(rows(5))
    tab.inTurn(Array(6).fill({ url: '/api/status' }), 250)
    expect(records).toHaveLength(1)
  })

  test('only when its slow request has ended, or at shutdown', () => {
    const { browser, records, tracker, wait } = site()
    const tab = browser()
    tab.load('/orders')
    tab.start(row(9))
    tab.together(rows(5))
    wait(3000)
    expect(records).toHaveLength(0)
    tracker.tellAll()
    expect(records[0].requests).toHaveLength(5)
  })

  test('within its caps', () => {
    const { browser, findings, records } = site()
    const tabs = range(MAX_VISITORS + 1).map((n) => browser({ 'user-agent': `Chrome ${n}` }))
    for (const tab of tabs) tab.load('/orders')
    tabs[0]!.together(rows(MAX_REQUESTS + 7))
    tabs.at(-1)!.together(rows(5))
    expect(findings()).toMatchObject([{ count: MAX_REQUESTS }])
    expect(records).toMatchObject([{ dropped: 7 }])
  })
})

describe('the line that sent a request', () => {
  const link = { kind: 'prefetch', route: '/p/[id]' }
  const call = { kind: 'fetch', route: '/api/p/[id]' }
  const action = { kind: 'action', route: '/', action: 'list' }

  test.each([
    [link, '<Link href={`/p/${id}`} />', 2],
    [link, "<Link href={'/p/' + id} />", 2],
    [link, '<a href={`/p/${id}`} />', undefined],
    [link, '<Link href={`/p/${id}/edit`} />', undefined],
    [link, '<Link href={`/p/${a}`} />\n<Link href={`/p/${b}`} />', undefined],
    [call, '// fetch(`/api/p/${id}`)\nuseSWR(`${base}/api/p/${id}?full`)', 3],
    [action, 'api.list()\nlist()', 3],
  ])('%j in %s', (request, source, line) => {
    const dir = mkdtempSync(join(tmpdir(), 'senders-'))
    onTestFinished(() => rmSync(dir, { recursive: true }))
    const files = {
      'src/app/page.tsx': "import { Row } from '@/ui/row'",
      'src/ui/row.tsx': `\n${source}`,
    }
    for (const [file, text] of Object.entries(files)) {
      mkdirSync(dirname(join(dir, file)), { recursive: true })
      writeFileSync(join(dir, file), text)
    }
    expect(findSender(dir, 'src/app/page.tsx', request as any)?.line).toBe(line)
  })
})
