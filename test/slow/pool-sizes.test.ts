// What is counted of each real client, and the pool size that the capacity sum takes from it.
import { execFileSync } from 'node:child_process'
import { createRequire } from 'node:module'
import { createServer, type AddressInfo } from 'node:net'
import { join } from 'node:path'
import { setImmediate } from 'node:timers/promises'
import { compileFunction } from 'node:vm'
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { checkout, prepareSandbox } from '../../scripts/sandbox.js'
import { instrument } from '../../src/build/instrument.js'
import { createLocator } from '../../src/instrumentation/call-sites/locator.js'
import { describeClient } from '../../src/instrumentation/constructions/clients.js'
import { watchConstructions } from '../../src/instrumentation/constructions/index.js'
import { createApp, runNode, sandbox, type App } from '../harness/app.js'
import { startDatabase, type Database } from '../harness/database.js'
import { startMariadb } from '../harness/servers.js'

const schemaFor = (provider: string, output: string) => `generator client {
  provider = "prisma-client-js"
  output   = "../${output}"
}
datasource db {
  provider = "${provider}"
  url      = env("SHOP_URL")
}
model User {
  id Int @id
}`
let home: string
let app: App
let load: NodeJS.Require
let database: Database

async function generate(provider: string, output: string) {
  app.write('prisma/schema.prisma', schemaFor(provider, output))
  const generated = await runNode(
    app.dir,
    [join(home, 'node_modules/prisma/build/index.js'), 'generate'],
    {
      PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
      PRISMA_QUERY_ENGINE_LIBRARY: process.execPath,
    },
  )
  expect(generated.code, generated.output).toBe(0)
}

beforeAll(async () => {
  home = prepareSandbox('drivers', join(checkout, 'test/apps/drivers-dependencies'))
  app = createApp(undefined, {}, { home })
  await generate('postgresql', 'generated')
  load = createRequire(join(app.dir, 'package.json'))
  database = await startDatabase()
})

afterAll(async () => {
  app.remove()
  await database.stop()
})

const connectionsOf = (driver: string, client: unknown) =>
  describeClient({ driver, name: 'any' }, client).connections!

/** How many connections Postgres really gives to 30 queries at once. */
async function opened(query: (sql: string) => Promise<any[]>) {
  const answers = await Promise.all(
    Array.from({ length: 30 }, () => query('SELECT pg_backend_pid() AS pid, pg_sleep(0.02)::text')),
  )
  return new Set(answers.map(([{ pid }]) => pid)).size
}

// The engine's binary is not installed, so these are Prisma's real client and its documented sizes.
describe("Prisma's own engine", () => {
  const URL = 'postgresql://shop@127.0.0.1/shop'
  function prisma(options: object | undefined, url: string) {
    vi.stubEnv('SHOP_URL', url)
    onTestFinished(() => void vi.unstubAllEnvs())
    const client = new (load('./generated').PrismaClient)(options)
    client._engine.libraryInstantiationPromise.catch(() => {})
    return connectionsOf('prisma', client)
  }

  test.each([
    [undefined, 40],
    [{ datasourceUrl: `${URL}?schema=a&connection_limit=1` }, 1],
    [{ datasources: { db: { url: `${URL}?connection_limit=7` } } }, 7],
  ])('takes connection_limit from the URL in force: %j', (options, max) => {
    expect(prisma(options, `${URL}?connection_limit=40`).max).toBe(max)
  })

  test('has two for each physical core, and one more, by default', () => {
    const listed = execFileSync('lscpu', ['--parse=socket,core'], { encoding: 'utf8' })
    expect(prisma(undefined, URL).max).toBe(new Set(listed.match(/^\d.*/gm)).size * 2 + 1)
  })

  test('is added up with the other pools of its server only', () => {
    const pool = new (load('pg').Pool)({ host: '127.0.0.1', port: 5432 })
    expect(prisma(undefined, URL).server).toBe(connectionsOf('pg', pool).server)
    expect(prisma(undefined, URL.replace('.1/', '.1:6543/')).server).not.toBe(
      connectionsOf('pg', pool).server,
    )
  })
})

test.each([
  [{}, 10],
  [{ max: 4 }, 4],
])("Prisma's pg adapter ignores connection_limit: %j", async (options, max) => {
  const connectionString = `${database.url}?connection_limit=2`
  const adapter = new (load('@prisma/adapter-pg').PrismaPg)({ connectionString, ...options })
  const client = new (load('./generated').PrismaClient)({ adapter })
  client._engine.libraryInstantiationPromise.catch(() => {})
  const driver = await adapter.connect()
  onTestFinished(() => driver.dispose())
  expect(await opened(async (sql) => (await driver.underlyingDriver().query(sql)).rows)).toBe(max)
  expect(connectionsOf('prisma', client).max).toBe(max)
})

test.each(['postgres', 'postgres3'])('%s with max in its URL', async (name) => {
  const loaded = createRequire(join(sandbox, 'package.json'))(name)
  const sql = (loaded.default ?? loaded)(`${database.url}?max=3`)
  onTestFinished(() => sql.end())
  expect(connectionsOf('postgres', sql).max).toBe(await opened((text) => sql.unsafe(text)))
})

test.each(['mysql2', 'mysql2/promise'])('%s with connectionLimit in its URL', (name) => {
  const pool = load(name).createPool('mysql://shop@127.0.0.1/shop?connectionLimit=3')
  onTestFinished(() => pool.end())
  expect(connectionsOf('mysql2', pool).max).toBe(3)
})

describe('a module that runs twice', () => {
  const records: any[] = []
  /** It answers nothing, for the clients that connect at once but need no answer here. */
  const mute = createServer((socket) => socket.on('error', () => {}).unref()).unref()
  let mariadb: Awaited<ReturnType<typeof startMariadb>>
  let urls: Record<string, string>
  let modules = 0

  beforeAll(async () => {
    const dev = { phase: 'dev', dir: app.dir, distDir: join(app.dir, '.next') } as const
    watchConstructions(dev, createLocator(dev), (record) => void records.push(record))
    await new Promise<void>((resolve) => mute.listen(0, '127.0.0.1', resolve))
    mariadb = await startMariadb('')
    const address = `127.0.0.1:${(mute.address() as AddressInfo).port}`
    urls = { pg: database.url, mysql: mariadb.url, mongo: `mongodb://${address}/shop`, address }
    for (const name of ['knex', 'postgres', 'postgres3']) {
      const path = JSON.stringify(join(sandbox, 'node_modules', name))
      app.write(`node_modules/${name}/index.js`, `module.exports = require(${path})`)
    }
  })
  afterAll(async () => {
    mute.close()
    await mariadb.stop()
  })

  /** Gives what each run made, and the last record of each site. */
  async function run(expression: string, hasLoader = true, change: object = {}) {
    const file = `module-${++modules}.cjs`
    const text = `const { pg, mysql, mongo, address, pool } = module.given\nmodule.exports = ${expression}`
    const code = (hasLoader && instrument({ text, file, layer: 'rsc' })?.code) || text
    records.length = 0
    const made: any[] = []
    for (const more of [{}, change]) {
      const module = { given: { ...urls, ...more }, exports: {} as any }
      app.write(file, code)
      compileFunction(code, ['module', 'require'], { filename: join(app.dir, file) })(module, load)
      made.push(module.exports)
      // Prisma's engine is not installed, and no MongoDB answers.
      module.exports._engine?.libraryInstantiationPromise.catch(() => {})
      module.exports.$initialConnection?.catch(() => {})
      await setImmediate()
    }
    const sites = [...new Map(records.map((record) => [record.site, record])).values()]
    return { made, sites, file }
  }

  const drizzle = (folder: string) => `require('drizzle-orm/${folder}').drizzle`
  const KNEX = "require('knex')"
  const SOON = 'serverSelectionTimeoutMS: 50'
  /** A call, and its name and size. */
  const SEEN_BOTH_WAYS: [string, string, number | undefined][] = [
    [`${drizzle('node-postgres')}(pg)`, 'drizzle', 10],
    [`${drizzle('node-postgres')}({ connection: { connectionString: pg, max: 3 } })`, 'drizzle', 3],
    [`${drizzle('node-postgres')}(new (require('pg').Pool)({ connectionString: pg }))`, 'Pool', 10],
    [`${drizzle('mysql2')}({ connection: { uri: mysql, connectionLimit: 4 } })`, 'drizzle', 4],
    [`${drizzle('mysql2')}(require('mysql2/promise').createPool(mysql))`, 'createPool', 10],
    [`${KNEX}({ client: 'pg', connection: pg })`, 'knex', 10],
    [`${KNEX}({ client: 'mysql2', connection: mysql, pool: { max: 5 } })`, 'knex', 5],
    ["require('postgres').default(pg, { max: 6 })", 'postgres', 6],
    ["require('postgres3')(pg)", 'postgres', 10],
    ["new (require('mongodb').MongoClient)(mongo, { maxPoolSize: 7 })", 'MongoClient', 7],
    [`require('mongoose').createConnection(mongo, { ${SOON} })`, 'createConnection', 100],
  ]

  describe.each([true, false])('with the loader: %s', (hasLoader) => {
    test.each(SEEN_BOTH_WAYS)('%s is one site', async (call, name, max) => {
      const { sites, file } = await run(call, hasLoader)
      expect(sites).toMatchObject([
        { name, location: { file, line: 2 }, copies: 2, cause: 'reload', connections: { max } },
      ])
      const wasCounted = name === 'Pool' || (hasLoader && /^(createPool|postgres|Mongo)/.test(name))
      expect(sites[0].generation).toBe(wasCounted ? undefined : 2)
    })

    test('MongoClient.connect() is not counted both ways', async () => {
      const call = `require('mongodb').MongoClient.connect(mongo, { ${SOON} }).catch(() => {})`
      const { made, sites } = await run(call, hasLoader)
      await Promise.all(made)
      // The loader waits for a client, and none has connected.
      expect(sites).toHaveLength(hasLoader ? 0 : 1)
    })

    test.each([
      `${KNEX}({ client: 'pg' })`,
      `${drizzle('neon-http')}(pg)`,
      `${drizzle('libsql')}('http://' + address)`,
      "require('@libsql/client').createClient({ url: 'http://' + address })",
      `require('mongoose').connect(mongo, { ${SOON} }).catch(() => {})`,
    ])('%s opens no pool of its own', async (call) => {
      const { made, sites } = await run(call, hasLoader)
      expect([made.length, sites]).toEqual([2, []])
    })

    test.each([
      `${drizzle('node-postgres')}(pool)`,
      `${drizzle('node-postgres')}({ client: pool })`,
      `${KNEX}({ client: 'pg', connectionPool: pool })`,
    ])('%s does not count the pool again', async (call) => {
      const pool = new (load('pg').Pool)({ connectionString: database.url })
      await setImmediate()
      Object.assign(urls, { pool })
      expect((await run(call, hasLoader)).sites).toEqual([])
    })
  })

  test.each([
    [`${drizzle('neon-serverless')}(pg)`, 10],
    [`${drizzle('libsql')}({ connection: { url: ':memory:' } })`, undefined],
    ["require('@libsql/client').createClient({ url: ':memory:' })", undefined],
    ["require('redis').createClient({ url: 'redis://' + address })", undefined],
    ["require('redis').createClientPool({ url: 'redis://' + address })", undefined],
  ])('the loader counts %s', async (call, max) => {
    const [site, ...others] = (await run(call)).sites
    expect([site.copies, site.connections.max, others]).toEqual([2, max, []])
  })

  test.each([
    `${KNEX}({ client: 'pg', connection: pg })`,
    `${drizzle('node-postgres')}(pg)`,
    "require('@libsql/client').createClient({ url: 'file:' + module.given.file })",
  ])('%s for another database is no copy', async (call) => {
    urls.file = join(app.dir, 'one.db')
    const other = { pg: database.urlOf('other'), file: join(app.dir, 'other.db') }
    expect((await run(call, true, other)).sites).toMatchObject([{ constructions: 2, copies: 1 }])
  })

  test("knex's size is what Postgres gives it, on the server of Drizzle's pool", async () => {
    const { made, sites } = await run(`${KNEX}({ client: 'pg', connection: pg, pool: { max: 4 } })`)
    onTestFinished(() => made[0].destroy())
    const { max, server } = sites[0].connections
    expect(max).toBe(await opened(async (sql) => (await made[0].raw(sql)).rows))
    expect((await run(`${drizzle('node-postgres')}(pg)`)).sites[0].connections.server).toBe(server)
  })

  describe("Prisma's MariaDB adapter", () => {
    beforeAll(() => generate('mysql', 'generated-mysql'))

    test.each([
      ["mysql + '?connectionLimit=3'"],
      [
        "{ host: '127.0.0.1', port: Number(new URL(mysql).port), user: 'root', connectionLimit: 4 }",
      ],
      ['mysql'],
    ])('has the size that MariaDB gives to %s', async (given) => {
      const adapter = `new (require('@prisma/adapter-mariadb').PrismaMariaDb)(${given})`
      const { made, sites } = await run(
        `new (require('./generated-mysql').PrismaClient)({ adapter: ${adapter} })`,
      )
      const driver = await made[0]._engineConfig.adapter.connect()
      onTestFinished(() => driver.dispose())
      const pool = driver.underlyingDriver()
      const max = await opened(() => pool.query('SELECT CONNECTION_ID() AS pid, SLEEP(0.1)'))
      const { server } = (await run("require('mysql2').createPool(mysql)")).sites[0].connections
      expect(sites).toMatchObject([
        {
          name: 'PrismaClient',
          generation: undefined,
          connections: { max, server, generation: 2 },
        },
      ])
    })
  })
})
