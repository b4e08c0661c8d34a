import { join } from 'node:path'
import { expect, test } from 'vitest'
import { until } from '../../../scripts/processes.js'
import { runNode } from '../../harness/app.js'
import { entriesIn } from '../../harness/journal.js'
import { SECRET, type Suite } from '../../harness/suites.js'

const CASES = 'app/indexes/cases.js'
const SCHEMA = `
  CREATE TABLE indexes_orders (id int PRIMARY KEY, customer_id int, total int, note text);
  INSERT INTO indexes_orders SELECT n, n, 0, CASE n WHEN 1 THEN '${SECRET}' END FROM generate_series(1, 30) n;
  CREATE SEQUENCE indexes_runs;
  CREATE SCHEMA indexes_tenant;
  CREATE TABLE indexes_tenant.indexes_orders (id int);`
const IN_SQL = 'CREATE INDEX ON indexes_orders (customer_id)'
const FIXES = Object.entries({
  pg: IN_SQL,
  lone: IN_SQL,
  postgres4: IN_SQL,
  postgres3: IN_SQL,
  prisma: '`@@index([buyer])` to the model Order',
  drizzle: "index('indexes_orders_customer_id_idx').on(t.customerId)",
  kysely: ".on('indexes_orders').columns(['customer_id'])",
  knex: "table.index(['customer_id'])",
})

export default {
  async start({ app, home, postgres }) {
    await postgres.run(SCHEMA)
    const generated = await runNode(
      join(app.dir, 'app/indexes'),
      [join(home, 'node_modules/prisma/build/index.js'), 'generate'],
      { PRISMA_SCHEMA_ENGINE_BINARY: process.execPath },
    )
    if (generated.code !== 0) throw new Error(generated.output)
    return { NEXT_CHECKUP_EXPLAIN: 'on', INDEXES_SECRET: SECRET }
  },

  tests(served) {
    async function ask(name: string, rule = 'missing-index') {
      let answer!: Awaited<ReturnType<typeof served.ask>>
      const asked = await served.postgres.agentStatementsDuring(
        async () => (answer = await served.ask(`/indexes/${name}`)),
      )
      expect(answer.text).toBe('{}')
      return { ...answer, asked, found: answer.findings.filter((one) => one.rule === rule) }
    }

    if (served.mode === 'start') {
      return test('production asks nothing', async () => {
        for (const name of ['pg', 'postgres4'])
          expect(await ask(name)).toMatchObject({ asked: [], found: [] })
      })
    }

    test.each(FIXES)('%s is told its index in its own terms', async (name, fix) => {
      const { found } = await ask(name)
      expect(found).toMatchObject([
        {
          severity: 'warn',
          subject: 'indexes_orders (customer_id)',
          location: { file: CASES, line: served.app.lineOf(CASES, `// ${name}`) },
          fix: expect.stringContaining(fix),
          saving: { ms: expect.any(Number) },
        },
      ])
    })

    test('a shape is asked about once, and what is asked is not counted', async () => {
      const { asked, record, found } = await ask('pg')
      expect(asked.filter((sql) => /^(PREPARE|EXPLAIN)/.test(sql))).toEqual([])
      expect(found).toHaveLength(1)
      expect(record.queryCount).toBe(2)
    })

    test('a write is planned and not run again, and a text of two statements is left alone', async () => {
      const { asked, found } = await ask('write')
      expect(found).toMatchObject([{ subject: 'indexes_orders (note)' }])
      expect(asked.filter((sql) => sql.includes('indexes_'))).toEqual([
        expect.stringMatching(/^PREPARE \w+ AS UPDATE/),
      ])
      expect(asked.join()).not.toMatch(new RegExp(`ANALYZE|COMMIT|${SECRET}`))
      const { rows } = await served.postgres.run('SELECT last_value FROM indexes_runs')
      expect(rows).toEqual([{ last_value: '2' }])
    })

    test("a transaction's search path holds until it ends", async () => {
      const { found, record } = await ask('tenant')
      expect(found).toMatchObject([{ subject: 'indexes_tenant.indexes_orders (id)' }])
      const afterwards = record.queries.find(({ text }: any) => text.startsWith('SELECT note'))
      expect(afterwards.plan).toMatchObject({ isIndexed: true })
    })

    test('a slow query says what its plan showed', async () => {
      const { found } = await ask('slow', 'slow-query')
      expect(found[0].message).toMatch(/; its plan scans all of indexes_orders$/)
    })

    test('the finding goes when the index is made', async () => {
      const { found } = await ask('pg')
      await served.postgres.run(/`(.*)`/.exec(found[0].fix)![1])
      for (const [name] of FIXES) expect((await ask(name)).found).toEqual([])
    })

    test("its connections close, and none passed for the app's", async () => {
      const open = "SELECT FROM pg_stat_activity WHERE application_name = 'next-checkup'"
      await until(async () => (await served.postgres.run(open)).rowCount === 0, 'them to close')
      const made = entriesIn(served.journal).filter(({ record }) => record.type === 'construction')
      expect(made.filter(({ record }) => record.site.startsWith('#postgres'))).toEqual([])
      expect(served.server.output()).not.toMatch(/cannot ask Postgres|accounts for that/)
    })
  },
} satisfies Suite
