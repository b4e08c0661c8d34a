// A browser's requests as the tracker of views is told of them, on a clock of the test's own.
import { onTestFinished, vi } from 'vitest'
import { createLocator } from '../../src/instrumentation/call-sites/locator.js'
import { LiveRequest } from '../../src/instrumentation/requests/live-request.js'
import { createTracker } from '../../src/instrumentation/views/tracker.js'
import { finish } from '../../src/model/steps.js'
import { parseStatement } from '../../src/sql/statement.js'
import { findingsOf } from './calls.js'

export const BY_ID = 'SELECT * FROM customers WHERE id = $1'
const TARGET = { driver: 'pg', system: 'postgresql', id: 'main' }

export interface Sent {
  url: string
  route?: string
  method?: string
  headers?: object
  answer?: Record<string, string>
  queries?: [string, unknown[]?][]
  /** Its queries are the proxy's, or fill a cache. */
  outsideRender?: boolean
}

export function site(phase: 'dev' | 'production' = 'production') {
  let clock = 0
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] })
  const spy = vi.spyOn(performance, 'now').mockImplementation(() => clock)
  onTestFinished(() => void (spy.mockRestore(), vi.useRealTimers()))
  const app = { phase, dir: '/app', distDir: '/app/.next' }
  const records: any[] = []
  const tracker = createTracker({
    app,
    locator: createLocator(app),
    emitLater: (steps) => void records.push(finish(steps)),
  })

  function wait(ms: number) {
    for (const end = clock + ms; clock < end;) {
      const step = Math.min(50, end - clock)
      clock += step
      vi.advanceTimersByTime(step)
    }
  }

  /** Returns what ends it. */
  function begin(sent: Sent, common: object) {
    const { url, route = url, method = 'GET', queries = [] } = sent
    const headers = { host: 'shop.test', ...common, ...sent.headers }
    const answer: Record<string, string> = { 'content-type': 'application/json', ...sent.answer }
    const incoming: any = { url: url.replace('/base', ''), method, headers }
    const response: any = {
      headersSent: true,
      statusCode: 200,
      getHeader: (n: string) => answer[n],
    }
    const request = new LiveRequest(tracker.finished, incoming, response)
    tracker.began(request, headers, url)
    request.route = { pattern: route, kind: route.startsWith('/api') ? 'handler' : 'page' }
    request.routedAt = { at: clock, idle: 0 }
    tracker.routed(request)
    for (const [sql, parameters = []] of queries) {
      request.calls.add({
        target: TARGET,
        statement: parseStatement(sql, 'postgres'),
        parameters,
        startedAt: clock,
        ignored: false,
        orm: undefined,
        render: sent.outsideRender ? undefined : request,
      })
    }
    return () => request.finish()
  }

  function browser(own: object = {}) {
    const identity = { 'user-agent': 'Chrome', 'x-forwarded-for': '203.0.113.7', ...own }
    let page = { url: '', route: '' }
    const start = (sent: Sent) =>
      begin(sent, {
        'sec-fetch-dest': 'empty',
        'sec-fetch-site': 'same-origin',
        referer: `https://shop.test${page.url}`,
        ...identity,
      })
    const together = (all: Sent[], ms = 20) => {
      const ends = all.map(start)
      wait(ms)
      for (const end of ends) end()
    }
    return {
      start,
      together,
      /** Goes to a page without a request. */
      show: (url: string, route = url) => void (page = { url, route }),
      load(url: string, route = url, more: Partial<Sent> = {}) {
        page = { url, route }
        begin({ url, route, ...more }, { 'sec-fetch-dest': 'document', ...identity })()
      },
      inTurn(all: Sent[], gapMs: number) {
        for (const sent of all) {
          together([sent], 50)
          wait(gapMs)
        }
      },
      action: (id: string, queries: Sent['queries'], more: Partial<Sent> = {}): Sent => ({
        ...page,
        method: 'POST',
        queries,
        ...more,
        headers: { 'next-action': id, 'content-length': '2', ...more.headers },
      }),
    }
  }

  return {
    tracker,
    records,
    wait,
    browser,
    findings(options?: object) {
      wait(1500)
      return records.flatMap((record) => findingsOf(record, options))
    },
  }
}

export const row = (id: unknown, more: Partial<Sent> = {}): Sent => ({
  url: `/api/customers/${id}`,
  route: '/api/customers/[id]',
  queries: [[BY_ID, [id]]],
  ...more,
})

export const prefetch = (id: unknown, more: Partial<Sent> = {}): Sent => ({
  url: `/products/${id}?_rsc=1a2b`,
  route: '/products/[id]',
  queries: [[BY_ID, [id]]],
  headers: { rsc: '1', 'next-router-prefetch': '1' },
  ...more,
})
