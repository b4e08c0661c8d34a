// Real clients and a real Redis, with requests that overlap. Each must get its own commands.
import { execFileSync } from 'node:child_process'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { freePort, until } from '../../scripts/processes.js'
import { checkout, prepareSandbox } from '../../scripts/sandbox.js'
import { alwaysLookInFull } from '../../src/instrumentation/calls/sampling.js'
import { watchIoredis } from '../../src/instrumentation/drivers/ioredis.js'
import { watchNodeRedis } from '../../src/instrumentation/drivers/node-redis.js'
import { LiveRequest } from '../../src/instrumentation/requests/live-request.js'
import { scopes } from '../../src/instrumentation/requests/scope.js'
import { folderWith } from '../harness/folder.js'
import { startRedis } from '../harness/servers.js'
import { findingsOf, range } from '../harness/calls.js'

const SIZES = range(8)
let load: NodeJS.Require
let redis: Awaited<ReturnType<typeof startRedis>>

beforeAll(async () => {
  const home = prepareSandbox('drivers', join(checkout, 'test/apps/drivers-dependencies'))
  load = createRequire(join(home, 'package.json'))
  redis = await startRedis()
  watchIoredis()
  watchNodeRedis()
  // All cases share one route and one command, and each is judged by its first request.
  alwaysLookInFull()
})

afterAll(() => redis.stop())

async function startCluster() {
  const file = join(folderWith({}).dir, 'nodes.conf')
  const settings = { enabled: 'yes', 'config-file': file, 'announce-ip': '127.0.0.1' }
  const node = await startRedis(
    Object.entries({ ...settings, port: String(await freePort()) }).flatMap(([name, value]) => [
      `--cluster-${name}`,
      value,
    ]),
  )
  onTestFinished(() => node.stop())
  const cluster = (...args: string[]) =>
    execFileSync('redis-cli', ['-u', node.url, 'cluster', ...args], { encoding: 'utf8' })
  cluster('addslotsrange', '0', '16383')
  await until(() => cluster('info').includes('cluster_state:ok'), 'the cluster')
  return node
}

async function recordOf(work: () => Promise<unknown>) {
  const request = new LiveRequest()
  await scopes.run({ request }, work)
  return request.snapshot()
}

async function inRequest(work: () => Promise<unknown>) {
  const record = await recordOf(work)
  const gets = record.queries.filter(({ operation }) => operation === 'GET')
  return {
    gets: gets.reduce((sum, { count }) => sum + count, 0),
    isLoop: findingsOf(record).some(({ rule }) => rule === 'n-plus-one-query'),
  }
}

type Way = (client: any, keys: string[]) => Promise<unknown>

const inTurn: Way = async (client, keys) => {
  for (const key of keys) await client.get(key)
}
const atOnce: Way = (client, keys) => Promise.all(keys.map((key) => client.get(key)))
const batched =
  (method: string): Way =>
  (client, keys) =>
    client[method](keys.map((key) => ['get', key])).exec()

async function expectOwnCommands(server: typeof redis, client: unknown, way: Way) {
  const before = server.count()
  const seen = await Promise.all(
    SIZES.map((size) =>
      inRequest(() =>
        way(
          client,
          range(size).map((id) => `{user}:${id}`),
        ),
      ),
    ),
  )
  expect(seen).toEqual(SIZES.map((gets) => ({ gets, isLoop: way === inTurn && gets >= 5 })))
  expect(server.count() - before).toBe(36)
}

describe.each(['ioredis', 'ioredis5'])('%s', (name) => {
  const kept = (client: any) => (onTestFinished(() => client.disconnect()), client)
  const connect = (options = {}) =>
    kept(new (load(name))(redis.url, { lazyConnect: true, ...options }))
  const WAYS = [inTurn, atOnce, batched('pipeline'), batched('multi')]

  describe.each([false, true])('enableAutoPipelining: %s', (enableAutoPipelining) => {
    test('while it connects and after', async () => {
      for (const way of WAYS) {
        const client = connect({ enableAutoPipelining })
        for (const _ of [1, 2]) await expectOwnCommands(redis, client, way)
      }
    })

    test('in a cluster', async () => {
      const node = await startCluster()
      for (const way of WAYS.slice(0, 3)) {
        const options = { lazyConnect: true, enableAutoPipelining }
        const client = kept(new (load(name).Cluster)([node.url], options))
        for (const _ of [1, 2]) await expectOwnCommands(node, client, way)
      }
    })

    test("a command from outside any request is no request's", async () => {
      const client = connect({ enableAutoPipelining })
      const [seen] = await Promise.all([inRequest(() => inTurn(client, ['a'])), client.get('b')])
      expect(seen.gets).toBe(1)
    })
  })

  test('a pipeline that is never run counts nothing', async () => {
    const client = connect({ enableAutoPipelining: true })
    expect((await inRequest(async () => void client.pipeline().get('a'))).gets).toBe(0)
  })

  test('a command that cannot be changed is answered, and its resolver keeps its `this`', async () => {
    const client = connect()
    await client.set('kept', 'yes')
    await inRequest(async () => {
      const command = new (load(name).Command)('get', ['kept'], { replyEncoding: 'utf8' })
      const { resolve } = command
      let self: unknown
      command.resolve = function (this: unknown, value: unknown) {
        self = this // oxlint-disable-line no-this-alias
        return resolve(value)
      }
      Object.defineProperty(command, 'reject', { writable: false })
      expect(await client.sendCommand(command)).toBe('yes')
      expect(self).toBe(command)
    })
  })
})

describe.each(['redis4', 'redis5', 'redis'])('%s', (name) => {
  const isOld = name === 'redis4'
  async function connect(create: string, ...options: object[]) {
    const client = load(name)[create](...options)
    await client.connect()
    onTestFinished(() => (isOld ? client.disconnect() : client.destroy()))
    return client
  }
  const chained =
    (method: string): Way =>
    (client, keys) =>
      keys.reduce((chain, key) => chain.get(key), client.multi())[method]()
  const WAYS = [inTurn, atOnce, chained('exec'), chained('execAsPipeline')]

  test('a client', async () => {
    const client = await connect('createClient', { url: redis.url })
    for (const way of WAYS) await expectOwnCommands(redis, client, way)
    const raw = { get: (key: string) => client.sendCommand(['GET', key]) }
    await expectOwnCommands(redis, raw, inTurn)
  })

  test('a pool of two connections', async () => {
    const options = { url: redis.url, isolationPoolOptions: { max: 2 } }
    const pool = await connect(isOld ? 'createClient' : 'createClientPool', options, { maximum: 2 })
    const isolated = (key: string) => pool.get(pool.commandOptions({ isolated: true }), key)
    for (const way of isOld ? [inTurn] : WAYS)
      await expectOwnCommands(redis, isOld ? { get: isolated } : pool, way)
  })

  test('a cluster', async () => {
    const node = await startCluster()
    const cluster = await connect('createCluster', { rootNodes: [{ url: node.url }] })
    for (const way of WAYS.slice(0, 3)) await expectOwnCommands(node, cluster, way)
  })

  test('only what the first release did not count is of a later generation', async () => {
    const client = await connect('createClient', { url: redis.url })
    const { queries } = await recordOf(async () => {
      await client.get('a')
      await client.multi().get('a').exec()
    })
    const gets = queries.filter(({ operation }) => operation === 'GET')
    expect(gets.map(({ generation }) => generation)).toEqual(isOld ? [2] : [undefined, 2])
  })
})

test("node-redis 4: a script and a module's command are counted once, and fail as they would", async () => {
  const { createClient, defineScript } = load('redis4')
  const transformArguments = (key: string) => [key]
  const echo = defineScript({ NUMBER_OF_KEYS: 1, SCRIPT: 'return KEYS[1]', transformArguments })
  const client = await createClient({ url: redis.url, scripts: { echo } }).connect()
  onTestFinished(() => client.disconnect())
  const { queries } = await recordOf(async () => {
    expect(await client.echo('a')).toBe('a')
    await expect(client.json.get('a')).rejects.toThrow(/unknown command|wrong type/i)
  })
  expect(queries).toMatchObject([
    { operation: 'EVALSHA', count: 1, failures: 0 },
    { operation: 'JSON.GET', count: 1, failures: 1 },
  ])
})
