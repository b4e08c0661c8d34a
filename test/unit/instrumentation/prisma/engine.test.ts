import { expect, onTestFinished, test } from 'vitest'
import { beginCarried } from '../../../../src/instrumentation/drivers/http/exchange.js'
import { overAccelerate } from '../../../../src/instrumentation/drivers/prisma/accelerate.js'
import {
  expectNoStatements,
  watchForBlindness,
} from '../../../../src/instrumentation/drivers/prisma/blindness.js'
import { whenClientIsMade } from '../../../../src/instrumentation/drivers/prisma/clients.js'
import { EngineLink } from '../../../../src/instrumentation/drivers/prisma/engine.js'
import type { Trip } from '../../../../src/instrumentation/drivers/prisma/trip.js'
import { LiveRequest } from '../../../../src/instrumentation/requests/live-request.js'
import { observers } from '../../../../src/instrumentation/requests/observers.js'
import { scopes } from '../../../../src/instrumentation/requests/scope.js'
import { sendNoticesTo } from '../../../../src/platform/notices.js'

test('`Proxy` is put back when a constructor ends, and when it throws', async () => {
  const original = Proxy
  const met: object[] = []
  whenClientIsMade((client) => met.push(client))
  const readOption = () => ({}) as { allowTriggerPanic?: boolean }

  expect(readOption().allowTriggerPanic).toBeUndefined()
  const client = { _engineConfig: {}, _engine: {} }
  const proxies = [new Proxy({ other: 1 }, {}), new Proxy(client, {})]
  expect(Proxy === original).toBe(true)
  expect(proxies).toEqual([{ other: 1 }, client])
  expect(met).toEqual([client])

  // Twice, as when the app tries again at once.
  void [readOption().allowTriggerPanic, readOption().allowTriggerPanic]
  await Promise.resolve()
  expect(Proxy === original).toBe(true)
})

test('a trip beyond the size of the pool begins when another ends', () => {
  const url = 'postgresql://127.0.0.1/shop?connection_limit=2'
  const _engineConfig = { inlineDatasources: { db: { url: { value: url } } } }
  const link = new EngineLink({ _engine: {}, _engineConfig } as any)
  const trips = [1, 2, 3, 4].map((): Trip => ({ shapes: [] }))
  const begunLate = () => trips.map(({ sent }) => sent !== undefined)
  for (const trip of trips) link.takeConnection(trip)
  link.releaseConnection(trips[1]!)
  expect(begunLate()).toEqual([false, false, true, false])
  link.releaseConnection(trips[0]!)
  expect(begunLate()).toEqual([false, false, true, true])
})

const OWN = { authorization: 'Bearer key' }

test.each<[string, Record<string, string>, boolean, boolean]>([
  ['/6.19.3/0123abcd/graphql', OWN, true, false],
  ['/6.19.3/0123abcd/schema', OWN, true, false],
  ['/itx/0123abcd/graphql', { ...OWN, 'x-transaction-id': '1' }, true, true],
  ['/query', OWN, true, false],
  ['/transaction/0123abcd/query', OWN, true, true],
  ['/logs', OWN, false, false],
])('%s with %j: Accelerate’s %s, once a loop of fetches %s', (path, headers, isOwn, wasFetch) => {
  const trip: Trip = { shapes: [{} as any] }
  const url = new URL(path, 'https://accelerate.example.com')
  const outgoing = {
    client: 'fetch',
    method: 'POST',
    url,
    header: (n: string) => headers[n],
  } as const
  const end = scopes.run({ request: new LiveRequest(() => {}) }, () =>
    overAccelerate(trip, () => beginCarried(scopes.getStore()!, outgoing)),
  )
  expect(end !== undefined).toBe(isOwn)
  expect(trip.shapes[0]!.formerly?.subject ?? '').toMatch(wasFetch ? /^POST https:.*:id/ : /^$/)
})

test('only a client that works unseen, request after request, gets a notice', async () => {
  const said: string[] = []
  sendNoticesTo((text) => said.push(text))
  async function serve(before: () => void, queries: object[] = []) {
    const request = new LiveRequest(() => {})
    scopes.run({ request }, () => {
      before()
      Object.assign({}, { otelParentCtx: undefined })
    })
    await new Promise(setImmediate)
    observers.finished.at(-1)!(request, { queries, status: 200 } as any)
  }
  onTestFinished(() => void delete (Object.prototype as any).otelParentCtx)

  watchForBlindness()
  await serve(() => {}, [{ orm: 'prisma', driver: 'pg' }])
  for (let turn = 0; turn < 4; turn++) await serve(() => {})
  delete (Object.prototype as any).otelParentCtx
  watchForBlindness()
  for (let turn = 0; turn < 4; turn++) await serve(expectNoStatements)
  expect(said).toEqual([])

  for (let turn = 0; turn < 4; turn++) await serve(() => {}, [{ driver: 'ioredis' }])
  expect(said).toEqual([expect.stringMatching(/^A Prisma client cannot be observed/)])
})
