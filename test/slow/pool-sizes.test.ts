// The pool size that the capacity sum takes from each real client.
import { execFileSync } from 'node:child_process'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { checkout, prepareSandbox } from '../../scripts/sandbox.js'
import { describeClient } from '../../src/instrumentation/constructions/clients.js'
import { createApp, runNode, sandbox, type App } from '../harness/app.js'
import { startDatabase, type Database } from '../harness/database.js'

const SCHEMA = `generator client {
  provider = "prisma-client-js"
  output   = "../generated"
}
datasource db {
  provider = "postgresql"
  url      = env("SHOP_URL")
}
model User {
  id Int @id
}`
let app: App
let load: NodeJS.Require
let database: Database

beforeAll(async () => {
  const home = prepareSandbox('drivers', join(checkout, 'test/apps/drivers-dependencies'))
  app = createApp(undefined, { 'prisma/schema.prisma': SCHEMA }, { home })
  const generated = await runNode(
    app.dir,
    [join(home, 'node_modules/prisma/build/index.js'), 'generate'],
    {
      PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
      PRISMA_QUERY_ENGINE_LIBRARY: process.execPath,
    },
  )
  expect(generated.code, generated.output).toBe(0)
  load = createRequire(join(app.dir, 'package.json'))
  database = await startDatabase()
})

afterAll(async () => {
  app.remove()
  await database.stop()
})

const connectionsOf = (driver: string, client: unknown) =>
  describeClient(driver, 'any', client).connections!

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
