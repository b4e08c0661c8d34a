// Each loop's advice is applied, with the code that it quotes. Postgres's log has to show the saving.
import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { checkout, prepareSandbox } from '../../scripts/sandbox.js'
import { createApp, runNode, sandbox, serve, type App, type Server } from '../harness/app.js'
import { startDatabase, type Database } from '../harness/database.js'

let app: App
let database: Database
let server: Server

async function succeeds(running: ReturnType<typeof runNode>) {
  const { code, output } = await running
  if (code !== 0) throw new Error(output)
}

async function stop() {
  await server?.stop()
  await database?.stop()
  app?.remove()
}

async function run(name: string, advice = '') {
  let answer!: Awaited<ReturnType<Server['visit']>>
  const statements = await database.statementsDuring(async () => {
    answer = await server.visit(`/${name}`, { method: 'POST', body: advice })
  })
  expect(answer.status, `${answer.text}\n${advice}`).toBe(200)
  const { result, findings } = JSON.parse(answer.text)
  return {
    result,
    loops: findings.filter(({ rule }: any) => rule === 'n-plus-one-query'),
    queries: statements.filter((text) => !/^(BEGIN|COMMIT)/i.test(text)).length,
  }
}

type Case = [name: string, before: number, after: number, says: RegExp, never?: RegExp]

/** `leftBy` runs the work, and tells what it left in the tables. */
async function expectSaving(
  [name, queriesBefore, queriesAfter, says, never]: Case,
  leftBy = async (work: () => Promise<unknown>): Promise<unknown> => void (await work()),
) {
  let before!: Awaited<ReturnType<typeof run>>
  let after!: typeof before
  const left = await leftBy(async () => (before = await run(name)))
  expect(before.loops).not.toEqual([])
  expect(await leftBy(async () => (after = await run(name, before.loops[0].fix)))).toEqual(left)
  expect(after.result).toEqual(before.result)
  expect(after.loops).toEqual([])
  expect([before.queries, after.queries]).toEqual([queriesBefore, queriesAfter])
  for (const { fix, severity } of before.loops) {
    expect(severity).toBe('warn')
    expect(fix).toMatch(says)
    if (never) expect(fix).not.toMatch(never)
    const [, from, to] = /(\d+) queries become (\d+)/.exec(fix)!
    // A second way makes a promise of its own.
    const left = says.exec(fix)?.groups?.left ?? to
    expect(before.queries - after.queries).toBeGreaterThanOrEqual(Number(from) - Number(left))
  }
  expect(JSON.stringify(before.loops)).not.toContain('example.com')
}

describe('with an ORM or a driver', () => {
  beforeAll(async () => {
    app = createApp('advice')
    await succeeds(
      runNode(app.dir, [join(sandbox, 'node_modules/prisma/build/index.js'), 'generate'], {
        PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
      }),
    )
    database = await startDatabase()
    server = await serve(app.dir, ['server.mjs', './cases/index.mjs'], {
      DATABASE_URL: database.url,
    })
  })
  afterAll(stop)

  async function leftBy(work: () => Promise<unknown>) {
    await database.run(app.read('schema.sql'))
    await work()
    const tables = ['customers', 'stock'].map((name) => database.run(`TABLE ${name} ORDER BY id`))
    return (await Promise.all(tables)).map(({ rows }) => rows)
  }

  const CASES: Case[] = [
    ['Prisma findMany', 8, 1, /customerId: \{ in: ids \} \}`, beside its other/, /buyer_ref/],
    ['Prisma parent', 8, 2, /Prisma: `include`.*`customer.findMany`/],
    ['Prisma fluent', 16, 2, /`customer.findMany`.*select `orders`/],
    ['Prisma count', 8, 1, /groupBy\(\{ by: \['customerId'\] \}\)/],
    ['Prisma create', 8, 1, /`stock.createMany`/],
    ['Prisma createMany', 8, 1, /out of the loop/, /createMany/],
    ['Prisma update', 8, 1, /`stock.updateMany`/],
    ['Prisma ownData', 8, 1, /\$executeRaw/, /updateMany/],
    ['Prisma transaction', 8, 1, /`stock.deleteMany`/],
    ['Prisma mixedTransaction', 9, 2, /\$executeRaw/, /create|customer/],
    ['Prisma upsert', 8, 1, /\$executeRaw/, /createMany/],
    ['Prisma queryRaw', 8, 1, /buyer_ref = ANY/, /findMany/],
    ['Prisma queryRawUnsafe', 8, 1, /buyer_ref = ANY/, /findMany/],
    ['Prisma executeRaw', 8, 1, /one list of VALUES/, /createMany/],
    ['Drizzle select', 8, 1, /`inArray\(\)`/],
    ['Drizzle upsert', 8, 1, /array in `.values\(\)`.*`onConflictDoUpdate`.*`excluded`/],
    ['Drizzle raw', 8, 1, /WHERE/, /inArray/],
    ['Kysely select', 8, 1, /'in', ids/],
    ['Kysely upsert', 8, 1, /array in `.values\(\)`.*`doUpdateSet`.*`eb.ref\(\)`/],
    ['Kysely raw', 8, 1, /sql\.join/],
    ['knex select', 8, 1, /whereIn/],
    ['knex upsert', 8, 1, /array in `.insert\(\)`.*`.merge\(\)`/],
    ['knex raw', 8, 1, /WHERE/, /whereIn/],
    ['operation tRPC', 8, 1, /groupBy\(\{ by: \['customerId'\] \}\)/],
    ['operation DataLoader', 9, 2, /Customer\.orders.*DataLoader/, /include/],
    ['operation fluent', 9, 3, /batches into (?<left>2) queries/],
    ['driver pg', 8, 1, /ANY/],
    ['driver postgres.js', 8, 1, /ANY/],
  ]
  for (const row of CASES) test(row[0], () => expectSaving(row, leftBy))
})

describe('with Payload', () => {
  beforeAll(async () => {
    const site = join(checkout, 'bench/site')
    app = createApp('advice', {}, { home: prepareSandbox('site', site) })
    cpSync(site, app.dir, { recursive: true })
    // Outside a bundle, the editor's top-level awaits now and then never settle on Node.js 20.
    for (const file of ['payload.config.js', 'collections/articles.js'])
      app.write(file, app.read(file).replace(/.*(lexical|richText).*\n/g, ''))
    database = await startDatabase()
    const env = { DATABASE_URL: database.url }
    await succeeds(runNode(app.dir, ['seed.js'], env))
    server = await serve(app.dir, ['server.mjs', './payload.mjs'], {
      ...env,
      NODE_ENV: 'production',
    })
  })
  afterAll(stop)

  const CASES: Case[] = [
    ['findByID', 8, 1, /load authors in one `payload.find`/, /inArray|ANY/],
    ['hook', 10, 3, /DataLoader.*article: \{ in: ids \}.*count in code/],
    ['depth', 10, 3, /raise the `depth`/],
  ]
  for (const row of CASES) test(row[0], () => expectSaving(row))
})
