// The real Payload is in test/slow/advice.test.ts. These are the ways in which it may come to be there.
import { afterEach, expect, test } from 'vitest'
import { watchPayload } from '../../../src/instrumentation/drivers/payload.js'
import { LiveRequest } from '../../../src/instrumentation/requests/live-request.js'
import { scopes } from '../../../src/instrumentation/requests/scope.js'

const globals = globalThis as any
afterEach(() => void delete globals._payload)

const instance = () => ({ find: async (_options?: object) => scopes.getStore()?.libraryCall?.orm })
const inRequest = <Result>(work: () => Result) =>
  scopes.run({ request: new LiveRequest(() => {}) }, work)

function watched() {
  const payload = instance()
  globals._payload = { payload }
  watchPayload()
  return payload
}

test.each<[string, (entry: object) => unknown]>([
  ['a map', (entry) => (globals._payload = new Map()).set('default', entry)],
  ['one entry', (entry) => (globals._payload = entry)],
])('an instance is met in %s, made before the agent or after it', async (_, cache) => {
  for (const isEarly of [true, false]) {
    const [entry, payload] = [{ payload: null as unknown }, instance()]
    if (!isEarly) watchPayload()
    cache(entry)
    entry.payload = payload
    if (isEarly) watchPayload()
    const orm = await inRequest(() => payload.find({ collection: 'notes' }))
    expect(orm).toEqual({ library: 'payload', method: 'find', model: 'notes' })
    delete globals._payload
  }
})

test('an app without Payload has no new global to list', () => {
  watchPayload()
  expect(Object.keys(globalThis)).not.toContain('_payload')
})

test("calls outside a request, and Payload's own for `depth`, are left alone", async () => {
  const payload = watched()
  expect(await payload.find({ collection: 'notes' })).toBeUndefined()
  expect(
    await inRequest(() => payload.find({ collection: 'notes', currentDepth: 2 })),
  ).toBeUndefined()
})

test('a repeat tells which field varies, and keeps no value', async () => {
  const payload = watched()
  const repeated = (where: (who: string) => object) =>
    inRequest(() =>
      Promise.all(
        ['ann', 'bob'].map((who) => payload.find({ collection: 'notes', where: where(who) })),
      ),
    )
  const named = await repeated((who) => ({ live: { equals: true }, author: { equals: who } }))
  expect(named.map((orm) => orm!.arguments!.varying.filters)).toEqual([['author'], ['author']])
  const inJson = await repeated((who) => ({ [`votes.${who}`]: { equals: 1 } }))
  expect(JSON.stringify([named, inJson])).not.toMatch(/ann|bob/)
})

test('options that cannot be read cost only the names', async () => {
  const payload = watched()
  const options = {
    get collection() {
      throw new Error('No collection')
    },
  }
  await expect(inRequest(() => payload.find(options))).resolves.toBeUndefined()
})
