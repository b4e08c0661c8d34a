import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import type { Suite } from '../../harness/suites.js'
import { startSqlOverHttp, startUpstash } from '../../harness/over-http.js'

const SCHEMA = `
  CREATE TABLE makers (id INTEGER PRIMARY KEY, name TEXT);
  CREATE TABLE items (id INTEGER PRIMARY KEY, maker_id INTEGER);
  WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 20)
    INSERT INTO items SELECT i, 100 + i FROM n;
  INSERT INTO makers SELECT maker_id, 'Maker ' || id FROM items;`
const SQL_LOOPS = [
  ['libsqlLoop', 'execute({ sql: MAKER'],
  ['webLoop', 'execute({ sql: MAKER'],
  ['transactionLoop', 'execute({ sql: MAKER'],
  ['tursoLoop', 'turso.get('],
  ['planetscaleLoop', 'planetscale.execute(MAKER'],
]

let sql: Awaited<ReturnType<typeof startSqlOverHttp>>
let upstash: Awaited<ReturnType<typeof startUpstash>>

export default {
  async start({ home, keep }) {
    sql = keep(await startSqlOverHttp(home, SCHEMA))
    upstash = keep(await startUpstash(home))
    return { HRANA_URL: sql.url, PLANETSCALE_URL: sql.url, UPSTASH_URL: upstash.url }
  },

  tests(served) {
    /** Also checks the count against the server's own. */
    async function ask(name: string, server: { count(): number } = sql) {
      const before = server.count()
      const answer = await served.ask(`/over-http/${name}`)
      expect(answer.text).not.toMatch(/^\{"error"/)
      expect(answer.record).toMatchObject({ queryCount: server.count() - before, fetchCount: 0 })
      return { ...answer, findings: answer.findings.filter(({ rule }) => rule !== 'cold-start') }
    }

    function at(text: string, file = 'app/over-http/cases.js') {
      const lines = readFileSync(join(served.app.dir, file), 'utf8').split('\n')
      return { file, line: lines.findIndex((line) => line.includes(text)) + 1 }
    }

    test.each(SQL_LOOPS)('%s is found, with its line and its parent', async (name, line) => {
      expect((await ask(name)).findings).toMatchObject([
        {
          rule: 'n-plus-one-query',
          severity: 'warn',
          subject: 'SELECT name FROM makers WHERE id = ? AND name <> ?',
          count: 6,
          location: at(line),
          loop: at(line),
          details: [
            expect.stringContaining('Once per row of: SELECT * FROM items WHERE id <= ? (6'),
          ],
          fix: expect.stringContaining('match id against a list (IN)'),
        },
      ])
    })

    test('a list gives the same answer with fewer queries, and a batch is no loop', async () => {
      const { text } = await ask('libsqlLoop')
      expect(await ask('listed')).toMatchObject({ text, findings: [], record: { queryCount: 2 } })
      expect(await ask('batches')).toMatchObject({ findings: [], record: { queryCount: 14 } })
    })

    test.each([
      ['redisLoop', 'await redis.get'],
      ['plainRedisLoop', 'await plainRedis.get'],
    ])('%s is found, with its line', async (name, line) => {
      expect((await ask(name, upstash)).findings).toMatchObject([
        {
          rule: 'n-plus-one-query',
          subject: 'GET ?',
          count: 6,
          location: at(line),
          loop: at(line),
          fix: expect.stringMatching(/`redis\.pipeline\(\)`.*Promise\.all/),
        },
      ])
    })

    test('auto-pipelining, a pipeline and a transaction each take one round trip', async () => {
      const before = upstash.roundTrips()
      const answer = await ask('redisTogether', upstash)
      expect(answer).toMatchObject({ findings: [], record: { queryCount: 18 } })
      expect(upstash.roundTrips() - before).toBe(3)
    })

    test.each([
      ['libsqlLoop', 1],
      ['transactionLoop', 3],
      ['tursoLoop', 1],
      ['planetscaleLoop', 1],
      ['redisLoop', 0],
    ])('concurrent requests of %s keep their own calls', async (name, others) => {
      const sizes = [5, 7, 9, 11, 13]
      const asked = sizes.map((size) => served.ask(`/over-http/${name}?size=${size}`))
      const records = (await Promise.all(asked)).map(({ record }) => record)
      expect(records.map(({ queryCount }) => queryCount - others)).toEqual(sizes)
      const most = ({ queries }: any) => Math.max(...queries.map(({ items }: any) => items))
      expect(records.map(most)).toEqual(sizes)
    })

    test('libsql gets one notice, and only once it opens a WebSocket', async () => {
      const notices = () =>
        served.server.output().match(/libsql[^"\n]* (cannot be observed|are counted)/g)
      expect(notices()).toBeNull()
      for (const _ of [1, 2]) await served.ask('/over-http/overWebSocket')
      expect(notices()).toEqual(['libsql over WebSocket cannot be observed'])
    })

    if (served.mode === 'start')
      test('answers and errors are the same as with the agent off', async () => {
        const { text, record } = await served.ask('/over-http/answers')
        expect(text.match(/no such column|not an integer/g)).toHaveLength(4)
        expect(record.queries.filter(({ failures }: any) => failures > 0)).not.toEqual([])
        expect((await (await served.bare()).visit('/over-http/answers')).text).toBe(text)
      })
  },
} satisfies Suite
