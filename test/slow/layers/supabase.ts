import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { until } from '../../../scripts/processes.js'
import { entriesIn } from '../../harness/journal.js'
import type { Suite } from '../../harness/suites.js'
import { startSupabase } from '../../harness/over-http.js'

const SCHEMA = `
  CREATE TABLE makers (id int PRIMARY KEY, name text);
  CREATE TABLE items (id int PRIMARY KEY, name text, maker_id int REFERENCES makers, extra jsonb);
  CREATE TABLE notes (id int PRIMARY KEY, body jsonb);
  INSERT INTO makers SELECT 100 + n, 'Maker ' || n FROM generate_series(1, 8) n;
  INSERT INTO items SELECT n, 'Item ' || n, 100 + n FROM generate_series(1, 8) n;
  CREATE VIEW large AS SELECT n, repeat('x', 1000) AS filler FROM generate_series(1, 900) n;
  CREATE FUNCTION twice(n int, word text) RETURNS int AS 'SELECT 2 * n' LANGUAGE sql;`

export default {
  async start({ home, postgres, keep }) {
    await postgres.run('CREATE DATABASE supabase')
    await postgres.run(SCHEMA, 'supabase')
    return { SUPABASE_URL: keep(await startSupabase(home, postgres.urlOf('supabase'))).url }
  },

  tests(served) {
    /** Also checks the count against Postgres's log. */
    async function ask(name: string) {
      let answer!: Awaited<ReturnType<typeof served.ask>>
      const logged = await served.postgres.statementsDuring(async () => {
        answer = await served.ask(`/supabase/${name}`)
      })
      expect(answer.text).not.toMatch(/^\{"(error|code|message)"/)
      expect(answer.record.queryCount).toBe(logged.filter((sql) => /pgrst_source/.test(sql)).length)
      return { ...answer, findings: answer.findings.filter(({ rule }) => rule !== 'cold-start') }
    }

    function at(text: string, file = 'app/supabase/cases.js') {
      const lines = readFileSync(join(served.app.dir, file), 'utf8').split('\n')
      return { file, line: lines.findIndex((line) => line.includes(text)) + 1 }
    }

    test('a page that reads one maker for each item', async () => {
      const { record, findings } = await ask('rows')
      const line = at("from('makers')", 'app/supabase/rows/page.js')
      expect(record).toMatchObject({ queryCount: 9, fetchCount: 0 })
      expect(findings).toMatchObject([
        {
          rule: 'n-plus-one-query',
          subject: 'SELECT name FROM makers WHERE id = ?',
          count: 8,
          location: line,
          loop: line,
          details: [`Once per row of: SELECT * FROM items (8 rows, ${line.file}:${line.line - 2})`],
          fix: expect.stringMatching(/`\.in\('id', ids\)`.*`makers\(name\)`.*9 queries become 2/),
        },
      ])
    })

    test('`.in()` and embedding give the same answer with fewer queries', async () => {
      const { text, findings } = await ask('mapped')
      expect(findings).toMatchObject([
        { count: 8, location: at('const makerOf'), loop: at('makerOf(item.maker_id)') },
      ])
      expect(await ask('listed')).toMatchObject({ text, findings: [], record: { queryCount: 2 } })
      expect(await ask('embedded')).toMatchObject({ text, findings: [], record: { queryCount: 1 } })
    })

    test('counts, upserts and functions have advice of their own, which works', async () => {
      const { text, findings } = await ask('counted')
      expect(findings).toMatchObject([{ count: 8, fix: expect.stringContaining('`items(count)`') }])
      expect(await ask('countedTogether')).toMatchObject({ text, record: { queryCount: 1 } })
      expect((await ask('upserted')).findings).toMatchObject([
        { count: 6, fix: expect.stringContaining('`.upsert(rows)`') },
      ])
      expect(await ask('upsertedTogether')).toMatchObject({ record: { queryCount: 1 } })
      expect((await ask('called')).findings).toMatchObject([
        { subject: 'SELECT * FROM twice(…)', fix: expect.stringContaining('`.rpc()`') },
      ])
    })

    test('filters are shown by name, and concurrent requests keep their own', async () => {
      const sizes = [5, 6, 7, 8]
      const asked = sizes.map((size) => served.ask(`/supabase/filtered?size=${size}`))
      const records = (await Promise.all(asked)).map(({ record }) => record)
      expect(records.map(({ queryCount }) => queryCount)).toEqual(sizes)
      expect(records[0].queries).toMatchObject([
        {
          failures: 0,
          text: 'SELECT id, makers!inner(name) FROM items WHERE id = ? AND makers.name <> ? AND extra ->> ? IS NULL AND (name ILIKE ? OR NOT name IN (?))',
        },
      ])
    })

    test('a repeat counts unless Next.js memoises or caches it', async () => {
      expect((await ask('repeated')).findings).toMatchObject([
        { rule: 'duplicate-query', count: 3 },
      ])
      const { record, findings } = await ask('rows?again=1')
      // With the agent off too, `next dev` memoises nothing if its first route was a handler.
      const isFound = findings.some(({ rule }) => rule === 'duplicate-query')
      expect(record.queryCount).toBe(isFound && served.mode === 'dev' ? 17 : 10)
      expect(isFound).toBe(record.queryCount > 10)
      await ask('cached')
      expect((await ask('cached')).record.queryCount).toBe(0)
    })

    test('a public read with no cache choice is still an uncached fetch', async () => {
      for (const _ of [1, 2, 3]) expect((await ask('uncached')).record.queryCount).toBe(1)
      const uncached = () =>
        entriesIn(served.journal)
          .flatMap(({ findings }) => findings)
          .filter(({ rule, route }) => rule === 'uncached-fetch' && route.startsWith('/supabase'))
      await until(() => uncached().length > 0, 'the uncached fetch')
      expect(uncached()).toMatchObject([{ location: at('id=eq.101') }])
    })

    test('pages and chunks are no loop, and other services are no queries', async () => {
      expect(await ask('walked')).toMatchObject({ findings: [], record: { queryCount: 24 } })
      expect((await ask('services')).record).toMatchObject({ queryCount: 0, fetchCount: 4 })
    })

    if (served.mode === 'start')
      test('answers and errors are the same as with the agent off', async () => {
        const { text } = await served.ask('/supabase/answers')
        expect(JSON.parse(text).value).toMatchObject({ rows: 900, status: 400 })
        expect((await (await served.bare()).visit('/supabase/answers')).text).toBe(text)
      })
  },
} satisfies Suite
