// The real clients. No native engine is installed, so stand-ins run its WebAssembly build over Postgres.
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { freePort } from '../../../scripts/processes.js'
import { runNode, serve, type Server } from '../../harness/app.js'
import { SECRET, type Suite } from '../../harness/suites.js'

const CASES = 'app/prisma/cases.js'
const SCHEMA = `
  CREATE TABLE prisma_customers (id int PRIMARY KEY, email text UNIQUE NOT NULL, data jsonb);
  CREATE TABLE prisma_orders (id int PRIMARY KEY, total int NOT NULL, customer_id int NOT NULL);
  INSERT INTO prisma_customers SELECT n, 'customer' || n FROM generate_series(1, 30) n;
  INSERT INTO prisma_orders SELECT n, n * 10, 31 - n FROM generate_series(1, 30) n;`
const LOOKUP = 'Customer.findFirst({ where: { email: { not: ? }, id: ? } })'

let engine: Server

export default {
  async start({ app, home, postgres, keep }) {
    const folder = join(app.dir, 'app/prisma')
    // Any file passes for an engine that is not run, and keeps Prisma from downloading one.
    const generated = await runNode(
      folder,
      [join(home, 'node_modules/prisma/build/index.js'), 'generate', '--no-engine'],
      {
        CHECKPOINT_DISABLE: '1',
        PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
        PRISMA_QUERY_ENGINE_LIBRARY: join(folder, 'stand-ins/library.cjs'),
      },
    )
    if (generated.code !== 0) throw new Error(generated.output)
    await postgres.run(SCHEMA)
    const port = String(await freePort())
    const env = { DATABASE_URL: postgres.url, LIBRARY_PORT: port }
    engine = keep(await serve(folder, ['stand-ins/server.cjs'], env))
    return {
      PRISMA_SECRET: SECRET,
      PRISMA_FOLDER: folder,
      PRISMA_PORT: new URL(engine.url).port,
      PRISMA_LIBRARY_PORT: port,
    }
  },

  tests(served) {
    const line = (text: string) => ({ file: CASES, line: served.app.lineOf(CASES, text) })
    const trips = async () => Number((await engine.visit('/counts')).text)

    async function visit(name: string) {
      const answer = await served.ask(`/prisma/${name}`)
      const { value, message } = JSON.parse(answer.text)
      expect(message).toBeUndefined()
      // On a busy machine, any query may be slow.
      const rules = name.endsWith('slow') ? /^slow-query/ : /^n-plus-one|^duplicate-(query|fetch)/
      const findings = answer.findings.filter(({ rule }) => rules.test(rule))
      return { record: answer.record, value, findings }
    }

    /** With the engine's count of round trips, and the statements that Postgres ran. */
    async function ask(name: string) {
      let answer!: Awaited<ReturnType<typeof visit>>
      await trips()
      const all = await served.postgres.statementsDuring(async () => (answer = await visit(name)))
      return { ...answer, trips: await trips(), ran: all.filter((sql) => sql.includes('prisma_')) }
    }

    describe.each(['library', 'accelerate', 'binary', 'five'])('%s', (on) => {
      test('a loop is counted, located and advised, and the advice mends it', async () => {
        const { record, findings, ran, value } = await ask(`${on}-loop`)
        expect(ran).toHaveLength(7)
        expect(record).toMatchObject({ queryCount: 7, fetchCount: 0 })
        expect(findings).toMatchObject([
          {
            rule: 'n-plus-one-query',
            severity: 'warn',
            subject: LOOKUP,
            count: 6,
            location: line('// the lookup'),
            loop: line('// the turn'),
          },
        ])
        expect(findings[0].details[0]).toMatch(/^Once per row of: Order\.findMany\(.* \(6 rows/)
        expect(findings[0].fix).toContain('`customer.findMany` with `where: { id: { in: ids } }`')
        expect(findings[0].fix).toContain('7 queries become 2')

        const after = await ask(`${on}-mended`)
        expect(after).toMatchObject({ value, findings: [], record: { queryCount: 2 } })
        expect(after.ran).toHaveLength(2)
      })

      test.each([
        ['batched', 1, 1],
        ['fluent', 1, 2],
        ['oneTransaction', 1, 6],
        ['pages', 6, 6],
      ])('%s is no loop', async (name, queryCount, statements) => {
        const { ran, ...answer } = await ask(`${on}-${name}`)
        expect(ran).toHaveLength(statements)
        const record = { queryCount, fetchCount: 0 }
        expect(answer).toMatchObject({ trips: queryCount, record, findings: [] })
      })
    })

    describe.each(['library', 'accelerate'])('%s', (on) => {
      test.each([
        [
          'awaitedInTurn',
          6,
          'for (const id of ids) await db.customer.findUnique',
          /customer\.findMany/,
        ],
        ['transactions', 6, 'await db.$transaction([touch', /pass them to one `\$transaction/],
        ['interactive', 18, 'db.customer.update(', /customer\.updateMany/],
        ['raw', 6, 'SELECT total FROM', /load prisma_orders once for all rows/],
      ])('%s is a loop', async (name, queryCount, place, fix) => {
        const { record, findings, trips: sent } = await ask(`${on}-${name}`)
        expect(sent).toBe(queryCount)
        expect(record).toMatchObject({ queryCount, fetchCount: 0 })
        expect(findings).toMatchObject([
          { rule: 'n-plus-one-query', severity: 'warn', count: 6, location: line(place) },
        ])
        expect(findings[0].fix).toMatch(fix)
      })

      test('a batch across requests counts once in each', async () => {
        await trips()
        const both = await Promise.all([visit(`${on}-shared?size=5`), visit(`${on}-shared?size=8`)])
        expect(await trips()).toBe(1)
        expect(both).toMatchObject(
          [5, 8].map((rows) => ({ findings: [], record: { queryCount: 1, queries: [{ rows }] } })),
        )
      })

      test('concurrent requests keep their own counts', async () => {
        const sizes = [5, 6, 7, 8, 9, 10]
        const answers = await Promise.all(sizes.map((size) => visit(`${on}-loop?size=${size}`)))
        expect(answers.map(({ record }) => record.queryCount - 1)).toEqual(sizes)
      })
    })

    test("of a row component's calls, only the one that Prisma does not batch is a loop", async () => {
      await trips()
      const { record, findings } = await served.ask('/prisma')
      expect([record.queryCount, await trips()]).toEqual([8, 8])
      const at = (text: string) => ({ line: served.app.lineOf('app/prisma/page.js', text) })
      expect(findings.filter(({ rule }) => rule === 'n-plus-one-query')).toMatchObject([
        {
          subject: 'Order.count({ where: { customerId: ? } })',
          location: at('order.count'),
          fix: expect.stringContaining("groupBy({ by: ['customerId'] })"),
          // Only the dev server's React tells where an element was made.
          ...(served.mode === 'dev' && { loop: at('orders.map') }),
        },
      ])
    })

    test('a repeated read and a slow one are found', async () => {
      expect((await visit('accelerate-again')).findings).toMatchObject([
        { rule: 'duplicate-query', count: 3, location: line('email: SECRET }') },
      ])
      expect((await visit('library-slow')).findings).toMatchObject([
        { rule: 'slow-query', subject: 'SELECT pg_sleep(?)', location: line('pg_sleep') },
      ])
    })

    test.each([
      ['adapter', 'pg'],
      ['libraryWithAdapter', 'prisma'],
    ])('%s: each query counts once, for %s', async (on, driver) => {
      const { record, findings, ran } = await ask(`${on}-loop`)
      expect(ran).toHaveLength(7)
      expect(record).toMatchObject({ queryCount: 7, queries: [{ driver }, { driver }] })
      expect(findings).toMatchObject([{ count: 6, loop: line('// the turn') }])
    })

    test("a tracer's helper gets each span once", async () => {
      const { value, record } = await visit('library-traced')
      expect(value).toEqual(['operation', 'serialize'])
      expect(record.queryCount).toBe(1)
    })

    test('only an unknown version that is in use gets a notice', async () => {
      await visit('unused-nothing')
      for (let turn = 0; turn < 4; turn++) await visit('unknown-mended')
      await served.server.printed('Prisma 99.0.0 cannot be observed')
      expect(served.server.output().match(/Prisma.* cannot be observed/g)).toHaveLength(1)
    })

    if (served.mode === 'dev') return
    test.each(['library', 'accelerate', 'five'])('%s answers as without the agent', async (on) => {
      const bare = await served.bare()
      for (const name of ['loop', 'fluent', 'failures']) {
        const path = `/prisma/${on}-${name}`
        const { text } = await served.server.visit(path)
        expect(text).toMatch(name === 'failures' ? /P2025.*given up/ : /^{"value":\[/)
        expect(text).toBe((await bare.visit(path)).text)
      }
    })
  },
} satisfies Suite
