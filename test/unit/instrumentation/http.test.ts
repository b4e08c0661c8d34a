import { once } from 'node:events'
import { Agent, createServer, get, request, type IncomingMessage } from 'node:http'
import type { AddressInfo } from 'node:net'
import { PassThrough } from 'node:stream'
import { text } from 'node:stream/consumers'
import { setTimeout as pause } from 'node:timers/promises'
import { afterAll, describe, expect, test } from 'vitest'
import { Resends } from '../../../src/instrumentation/calls/resends.js'
import { Writes } from '../../../src/instrumentation/calls/writes.js'
import { addProtocol } from '../../../src/instrumentation/drivers/http/exchange.js'
import { scopes } from '../../../src/instrumentation/requests/scope.js'
import { parseStatement } from '../../../src/sql/statement.js'
import { findingsOf, range } from '../../harness/calls.js'
import { inRequest } from '../../harness/operations.js'

let version = 0
const server = createServer(async (incoming, response) => {
  if (incoming.url === '/early') response.flushHeaders()
  const body = await text(incoming)
  if (incoming.url === '/changing') response.setHeader('etag', ++version)
  if (incoming.url === '/failing') response.statusCode = 503
  response.end(body)
})
await once(server.listen(0, '127.0.0.1'), 'listening')
const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
afterAll(() => server.close().closeAllConnections())

const recordOf = (work: () => Promise<unknown>) =>
  inRequest(async () => {
    await work()
    return scopes.getStore()!.request.snapshot()
  })
const found = async (work: () => Promise<unknown>) => findingsOf(await recordOf(work))
const times = (count: number, one: (n: number) => Promise<unknown>) => () =>
  Promise.all(range(count).map(one))
const answerTo = async (sent: ReturnType<typeof request>) =>
  text(((await once(sent, 'response')) as [IncomingMessage])[0])
const post = (path: string, body?: string, headers = {}) =>
  answerTo(request(origin + path, { method: 'POST', headers }).end(body))

test("the fetch by which Next.js follows an action's redirect is not the app's", async () => {
  const own = { next: { internal: 1 } } as RequestInit
  const record = await recordOf(() => Promise.all([fetch(origin, own), fetch(origin)]))
  expect(record.fetchCount).toBe(1)
})

describe('node:http', () => {
  test('outside a request, it is left alone', async () => {
    const sent = get(origin)
    expect(Object.getOwnPropertyNames(sent)).not.toContain('emit')
    expect(Object.keys(sent)).toContain('reusedSocket')
    await answerTo(sent)
  })

  test('adds no listener, so an answer that nobody wants is still thrown away', async () => {
    const record = await recordOf(() => {
      const sent = get(origin)
      expect([sent.listenerCount('response'), sent.listenerCount('error')]).toEqual([0, 0])
      return once(sent, 'close')
    })
    expect(record.fetches).toMatchObject([{ count: 1, failures: 0 }])
  })

  test('a short text that is piped tells its calls apart, and its keys stay in memory', async () => {
    const record = await recordOf(
      times(6, (n) => {
        const body = JSON.stringify({ zebraId: n })
        const headers = { 'content-type': 'text/plain', 'content-length': body.length }
        const sent = request(origin, { method: 'POST', headers })
        return answerTo(new PassThrough().end(body).pipe(sent))
      }),
    )
    expect(findingsOf(record)).toMatchObject([{ rule: 'n-plus-one-fetch', count: 6 }])
    expect(JSON.stringify(record)).not.toContain('zebra')
  })

  test('attempts that fail are no loop, whatever their bodies number them by', async () => {
    expect(await found(times(6, (n) => post('/failing', JSON.stringify({ go: n }))))).toEqual([])
  })

  test('calls that follow each other in callbacks stay with their request on a shared socket', async () => {
    const agent = new Agent({ keepAlive: true, maxSockets: 1 })
    const chain = (left: number, done: () => void): unknown =>
      left === 0
        ? done()
        : get(origin, { agent }, (answer) => answer.resume().on('end', () => chain(left - 1, done)))
    const records = await Promise.all(
      range(5).map((count) => recordOf(() => new Promise<void>((done) => chain(count, done)))),
    )
    expect(records.map(({ fetchCount }) => fetchCount)).toEqual(range(5))
  })

  test('a request that is given up ends as a failure', async () => {
    const record = await recordOf(() => once(request(origin).destroy(), 'error'))
    expect(record.fetches).toMatchObject([{ count: 1, failures: 1 }])
  })

  test('a streamed body is neither read nor waited for', async () => {
    const record = await recordOf(
      times(6, async (n) => {
        const body = new PassThrough()
        const sent = body.pipe(request(`${origin}/early`, { method: 'POST' }))
        body.write(`{"id":${n}`)
        const [answer] = await once(sent, 'response')
        body.end('}')
        expect(await text(answer)).toBe(`{"id":${n}}`)
      }),
    )
    expect(record.fetches).toMatchObject([{ count: 6, items: 1 }])
  })

  test('a protocol sees the request, with a body that was written in parts', async () => {
    const target = { driver: 'test', system: 'sqlite', id: 'test' }
    addProtocol('test', ({ url, body }) =>
      url.pathname === '/sql'
        ? [{ target, statement: parseStatement(body!, 'sqlite') }]
        : undefined,
    )
    const record = await recordOf(() => {
      const sent = request(`${origin}/sql`, { method: 'POST' })
      sent.write('SELECT a ')
      return answerTo(sent.end('FROM b'))
    })
    expect(record).toMatchObject({ fetchCount: 0, queries: [{ text: 'SELECT a FROM b' }] })
  })

  test.each([
    ['/v1/metrics', {}],
    ['/custom', { 'user-agent': 'next-checkup' }],
    ['/custom', { 'user-agent': 'OTel-OTLP-Exporter-JavaScript/0.223.2' }],
    ['/api/42/envelope/?sentry_key=a', {}],
    ['/v0.4/traces', {}],
    ['/telemetry/proxy/api/v2/apmtelemetry', {}],
    ['/agent_listener/invoke_raw_method', {}],
  ])('%s with %j is telemetry', async (path, headers) => {
    expect((await recordOf(() => post(path, '{}', headers))).fetchCount).toBe(0)
  })
})

describe('n-plus-one-fetch', () => {
  const put = (path: string, body: RequestInit['body'], headers = {}) =>
    fetch(origin + path, { method: 'PUT', body, headers })
  const json = { 'content-type': 'application/json' }

  test.each<[string, number | undefined, (n: number) => Promise<unknown>]>([
    ['URLs', undefined, (n) => put(`/items/${n}`, `{"total":${n}}`)],
    ['bodies', 2, (n) => put('/items/1', `{"total":${n}}`)],
    ['forms', 2, (n) => put('/items', new URLSearchParams({ id: `${n}` }))],
    ['bytes of JSON', 2, (n) => put('/items', Buffer.from(`{"id":${n}}`), json)],
    ['a named operation', 2, (n) => put(`/shops/${n}`, '{"query":"query Shop { a }"}')],
    ['node:http', 2, (n) => post(`/items/${n}`)],
  ])('a loop over %s is of revision %s', async (_name, revision, send) => {
    expect(await found(times(5, send))).toMatchObject([{ rule: 'n-plus-one-fetch', revision }])
  })

  test.each<[string, (n: number) => Promise<unknown>]>([
    ['binary bodies', (n) => put('/files', Buffer.from([n]))],
    ['the parts of an upload', (n) => put('/files', `${n}`, { 'content-range': `bytes ${n}` })],
  ])('is silent on %s', async (_name, send) => expect(await found(times(5, send))).toEqual([]))
})

describe('duplicate-fetch', () => {
  const read = async (path: string, headers = {}) =>
    (await fetch(origin + path, { headers })).text()
  const inTurn = (one: () => Promise<unknown>) => async () => {
    for (const _ of range(3)) await one()
  }

  test('fires on the third, whatever a tracer adds', async () => {
    const traced = (n: number) => read('/flags', { traceparent: `${n}` })
    expect(await found(times(2, traced))).toEqual([])
    expect(await found(times(3, traced))).toMatchObject([{ rule: 'duplicate-fetch', count: 3 }])
  })

  test.each([
    ['other users', times(3, (n) => read('/me', { authorization: `${n}` }))],
    ['other values', times(3, (n) => read(`/users/${n}`))],
    ['failures', times(3, () => read('/failing'))],
    ['answers that change', times(3, () => read('/changing'))],
    ['POSTs', times(3, () => post('/flags'))],
    ['writes between', inTurn(() => read('/cart').then(() => post('/cart/items')))],
    ['pauses', inTurn(() => read('/job').then(() => pause(260)))],
  ])('is silent on %s', async (_name, work) => expect(await found(work)).toEqual([]))

  test.each([
    ['none', { at: 1, idle: 0, waitedMs: 0 }, 3],
    ['other calls', { at: 500, idle: 490, waitedMs: 495 }, 3],
    ['work', { at: 100, idle: 0, waitedMs: 0 }, 3],
    ['sleep', { at: 20, idle: 19, waitedMs: 0 }, 1],
    ['sleep beside other calls', { at: 100, idle: 95, waitedMs: 50 }, 1],
    ['sleep in a busy process', { at: 300, idle: 0, waitedMs: 0 }, 1],
  ])('three calls with gaps of %s', (_name, { at, idle, waitedMs }, most) => {
    const resends = new Resends()
    for (const n of range(3)) {
      const progress = { at: at * n, idle: idle * n, waitedMs: waitedMs * n, writes: 0 }
      resends.add(1, { statement: {} } as any, [progress, progress], new Writes())
    }
    expect(resends.most).toBe(most)
  })
})

test("PostgREST's rows are counted where a gateway drops their header", async () => {
  const init = {
    method: 'POST',
    headers: { 'content-profile': 'public' },
    body: '[{"id":1},{"id":2}]',
  }
  const record = await recordOf(async () => (await fetch(`${origin}/items`, init)).json())
  expect(record.queries).toMatchObject([{ driver: 'postgrest', rows: 2 }])
})
