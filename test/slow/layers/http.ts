import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { text } from 'node:stream/consumers'
import { setTimeout as pause } from 'node:timers/promises'
import { beforeEach, expect, test } from 'vitest'
import { until } from '../../../scripts/processes.js'
import { range } from '../../harness/calls.js'
import { entriesIn } from '../../harness/journal.js'
import { SECRET, type Suite } from '../../harness/suites.js'

const SLOW_MS = 1100
/** What the stand-in has been asked, as `GET /flags`. */
const received: string[] = []
let origin = ''

function dynamoDb(operation: string, { Key, RequestItems, ExclusiveStartKey }: any) {
  if (operation.endsWith('.GetItem')) return { Item: Key }
  if (RequestItems) return { Responses: { [SECRET]: RequestItems[SECRET].Keys } }
  const page = Number(ExclusiveStartKey?.pk.N ?? 0) + 1
  return { Items: [], LastEvaluatedKey: page < 6 ? { pk: { N: String(page) } } : undefined }
}

function answerTo({ pathname, searchParams }: URL, body: string) {
  if (pathname === '/v1/prices') {
    const page = Number(searchParams.get('starting_after') ?? 0) + 1
    return { object: 'list', data: [{ id: String(page) }], has_more: page < 6 }
  }
  if (pathname === '/flags') return { banner: true, search: false, ratings: true }
  if (pathname === '/changes') return { state: JSON.parse(body).state + 1 }
  if (pathname === '/graphql') return { data: {} }
  if (pathname === '/v1/accounts/missing') return { error: { type: 'invalid_request_error' } }
  return { id: pathname.split('/').at(-1), body }
}

/** Stands in for Stripe, DynamoDB and any other API. */
const standIn = createServer(async (request, response) => {
  const url = new URL(request.url!, origin)
  const [path, body] = [url.pathname, await text(request)]
  const target = request.headers['x-amz-target'] as string | undefined
  received.push(`${request.method} ${path}`)
  if (path === '/hang-up') return request.socket.destroy()
  if (path === '/v1/balance') await pause(SLOW_MS)
  if (path.startsWith('/redirects/'))
    return response.writeHead(302, { location: path.replace('redirects', 'targets') }).end()
  const status = { '/unavailable': 503, '/v1/accounts/missing': 404 }[path] ?? 200
  response.writeHead(status, { 'content-type': 'application/json' })
  response.end(JSON.stringify(target ? dynamoDb(target, JSON.parse(body)) : answerTo(url, body)))
})

export default {
  async start({ keep }) {
    await once(standIn.listen(0, '127.0.0.1'), 'listening')
    keep({ stop: () => standIn.close().closeAllConnections() })
    origin = `http://127.0.0.1:${(standIn.address() as AddressInfo).port}`
    return { HTTP_API: origin, HTTP_SECRET: SECRET, AWS_EC2_METADATA_DISABLED: 'true' }
  },

  tests(served) {
    const ask = (name: string, init?: RequestInit) => served.ask(`/http/${name}`, init)
    const at = (code: string, name = 'cases.js') => {
      const file = `app/http/${name}`
      const lines = served.app.read(file).split('\n')
      return { file, line: lines.findIndex((line) => line.includes(code)) + 1 }
    }
    const subject = (call: string) => call.replace(' ', ` ${origin}`)
    beforeEach(() => void (received.length = 0))

    test("finds a page's loop over Stripe's SDK, and the rows that feed it", async () => {
      const { record, findings } = await ask('prices')
      const place = at('stripe.prices.retrieve', 'prices/page.jsx')
      expect([record.fetchCount, received.length]).toEqual([10, 10])
      expect(record.fetches).toMatchObject([{ driver: 'node:http', generation: 2 }])
      expect(findings).toMatchObject([
        {
          rule: 'n-plus-one-fetch',
          severity: 'warn',
          subject: subject('GET /v1/prices/:id'),
          count: 10,
          location: place,
          loop: place,
          details: [expect.stringMatching(/^Once per row of: SELECT/)],
        },
      ])
      expect(findings[0].fix).toContain('`list()`')
      expect(findings[0].fix).not.toContain('revalidate')
    })

    test.each([
      ['viaAxios', 'GET /users/:id', 'axios.get', 'list or batch endpoint', 6],
      ['viaInterceptor', 'PUT /stock', 'api.put', '6 calls become 1', 6],
      ['viaGot', 'GET /orders/:id?…', '/orders/', "'use cache'", 6],
      ['postedByGot', 'POST /messages', '/messages', 'batch endpoint', 6],
      ['viaStripe', 'POST /v1/customers', 'customers.create', 'Stripe writes', 6],
      ['viaGraphql', 'POST /graphql UserById', 'USER, {', 'alias', 7],
      ['redirected', 'GET /redirects/:id', '/redirects/', 'batch endpoint', 12],
    ])('%s is one loop of %s', async (name, call, code, advice, calls) => {
      // The later requests know the loop, and take fewer stacks.
      for (const nth of range(3)) {
        const { record, findings } = await ask(name)
        expect([record.fetchCount, received.length]).toEqual([calls, calls * nth])
        expect(findings).toMatchObject([
          {
            rule: 'n-plus-one-fetch',
            severity: 'warn',
            revision: 2,
            subject: subject(call),
            count: 6,
            location: at(code),
            loop: at(code),
            fix: expect.stringContaining(advice),
          },
        ])
      }
    })

    test("names the AWS SDK's operation, and its batch form mends the loop", async () => {
      const before = await ask('viaAws')
      expect(before.findings).toMatchObject([
        {
          subject: subject('POST / GetItem'),
          count: received.length,
          location: at('dynamo.send', 'clients.js'),
          loop: at('await itemOf'),
          fix: expect.stringMatching(/BatchGetItem.*6 calls become 1/),
        },
      ])
      const after = await ask('awsBatch')
      expect(after).toMatchObject({ text: before.text, findings: [], record: { fetchCount: 1 } })
      expect(received).toHaveLength(7)
    })

    test('finds POSTs to one URL, once per row', async () => {
      const { findings } = await ask('posted?size=10')
      expect(received).toEqual(range(10).map(() => 'POST /stock'))
      expect(findings).toMatchObject([
        {
          rule: 'n-plus-one-fetch',
          revision: 2,
          subject: subject('POST /stock'),
          count: 10,
          loop: at('fetch(`${API}/stock`'),
          details: [expect.stringMatching(/^Once per row of: SELECT/)],
        },
      ])
    })

    test('finds the same GET, until it is fetched once', async () => {
      const before = await ask('sameFetch')
      expect(received).toHaveLength(3)
      expect(before.findings).toMatchObject([
        {
          rule: 'duplicate-fetch',
          severity: 'warn',
          subject: subject('GET /flags'),
          count: 3,
          location: at("cache: 'no-store'"),
          fix: expect.stringMatching(/^fetch it once/),
        },
      ])
      const after = await ask('fetchedOnce')
      expect(after).toMatchObject({ text: before.text, record: { fetchCount: 1 } })
      expect(after.findings).toEqual([])
      expect((await ask('samePrice')).findings).toMatchObject([
        { rule: 'duplicate-fetch', count: 3, location: at("retrieve('price_1')") },
      ])
    })

    test('paging, chunks, retries and polling are no finding, and telemetry is no call', async () => {
      const { record, findings, text } = await ask('lookAlikes')
      expect([text, findings]).toEqual(['{}', []])
      const own = received.filter((call) => !/envelope|traces/.test(call))
      expect([record.fetchCount, own.length, received.length]).toEqual([40, 40, 52])
    })

    test('concurrent requests that share two sockets each get their own calls', async () => {
      const sizes = range(12)
      const names = ['viaInterceptor', 'viaGot', 'viaStripe', 'viaAws']
      const answers = await Promise.all(sizes.map((size) => ask(`${names[size % 4]}?size=${size}`)))
      expect(answers.map(({ record }) => record.fetchCount)).toEqual(sizes)
      expect(received).toHaveLength(78)
    })

    test("a rewrite is Next's own request", async () => {
      const { record, text } = await served.ask('/rewritten/users/1')
      expect([JSON.parse(text).id, received, record.fetchCount]).toEqual(['1', ['GET /users/1'], 0])
    })

    if (served.mode !== 'start') return

    test("a late first byte and a cron's run have the calls' time", async () => {
      const recordOf = (matches: (record: any) => boolean) =>
        until(
          () => entriesIn(served.journal).find(({ record }) => matches(record))?.record,
          () => 'the record',
        )
      await ask('prices?slow=1')
      const late = await recordOf(
        ({ type, call }) => type === 'late-first-byte' && call === subject('GET /v1/balance'),
      )
      expect(late.waitedMs).toBeGreaterThan(SLOW_MS - 10)

      const headers = { 'user-agent': 'vercel-cron/1.0', 'x-vercel-cron-schedule': '0 3 * * *' }
      const { record } = await ask('viaAxios', { headers })
      const run = await recordOf(({ type, route }) => type === 'cron-end' && route === record.route)
      expect(run).toMatchObject({ fetchCount: 6, fetchMs: record.fetchMs })
      expect(record.fetchMs).toBeGreaterThan(0)
    })

    test('results and errors are those of an app without the agent', async () => {
      const { text, record } = await ask('outcomes')
      expect(record.fetchCount).toBe(received.length)
      expect(JSON.parse(text).value).toMatchObject([
        { code: 'ERR_BAD_RESPONSE' },
        { code: 'ECONNRESET' },
        { code: 'ECONNRESET' },
        { statusCode: 404 },
        { body: 'ab' },
        { body: 'é' },
      ])
      expect(text).toBe((await (await served.bare()).visit('/http/outcomes')).text)
    })
  },
} satisfies Suite
