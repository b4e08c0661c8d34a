import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { until } from '../../../scripts/processes.js'
import { runNode } from '../../harness/app.js'
import { entriesIn } from '../../harness/journal.js'
import type { Suite } from '../../harness/suites.js'

const FILE = 'app/waterfall/pages.jsx'
const ROWS = { orders: [401, 305], customers: [305, 204], teams: [204, 102], regions: [102, 0] }

const api = createServer((_request, response) => response.end('{"eur":1}'))

export default {
  async start({ app, home, keep, postgres }) {
    const generated = await runNode(
      join(app.dir, 'app/waterfall'),
      [join(home, 'node_modules/prisma/build/index.js'), 'generate'],
      { CHECKPOINT_DISABLE: '1', PRISMA_SCHEMA_ENGINE_BINARY: process.execPath },
    )
    if (generated.code !== 0) throw new Error(generated.output)
    // Each answers after 100 ms, as a distant database would.
    for (const [table, [id, next]] of Object.entries(ROWS)) {
      await postgres.run(`CREATE VIEW waterfall_${table} AS
        WITH wait AS MATERIALIZED (SELECT pg_sleep(0.1)) SELECT ${id} AS id, ${next} AS next FROM wait`)
    }
    await postgres.run(`CREATE VIEW waterfall_slow AS
      WITH wait AS MATERIALIZED (SELECT pg_sleep(0.38)) SELECT 1 AS id FROM wait`)
    await once(api.listen(0, '127.0.0.1'), 'listening')
    keep({ stop: () => api.close().closeAllConnections() })
    return { WATERFALL_API: `http://127.0.0.1:${(api.address() as AddressInfo).port}` }
  },

  tests(served) {
    async function ask(name: string) {
      const answer = await served.ask(`/waterfall/${name}`)
      expect(answer.status).toBe(200)
      return { ...answer, found: answer.findings.filter(({ rule }) => rule === 'waterfall') }
    }
    const lineOf = (code: string) =>
      served.app
        .read(FILE)
        .split('\n')
        .findIndex((line) => line.includes(code)) + 1

    test("finds four independent reads in a route's first request", async () => {
      const { found } = await ask('Independent')
      const line = lineOf('function Independent') + 1
      expect(found).toMatchObject([
        { severity: 'warn', count: 4, location: { file: FILE, line }, saving: { calls: 3 } },
      ])
      // Postgres sleeps for 100 ms in each. One may go unmeasured while the route loads.
      expect(found[0].saving.ms).toBeGreaterThan(190)
      expect(found[0].fix).toContain(`lines ${line}, ${line + 1}, ${line + 2} and ${line + 3}`)
    })

    test.each([
      ['Together', 4],
      ['Dependent', 4],
      ['Guarded', 3],
      ['OnClient', 3],
      ['OnPoolOfOne', 3],
      ['Siblings', 2],
      ['Feeding', 2],
      ['Memoised', 2],
    ])('is quiet on %s', async (name, queryCount) => {
      expect(await ask(name)).toMatchObject({ record: { queryCount }, found: [] })
    })

    test('follows fetches, helpers, Drizzle, postgres.js, Kysely, Prisma and knex', async () => {
      // knex asks a new connection for its version, which is no plain read.
      await ask('Mixed')
      // The tenth read's helper returns a `then`, and leaves no frame by which it could be judged.
      expect((await ask('Mixed')).found).toMatchObject([
        { count: 9, location: { file: FILE, line: lineOf('await getRates()') } },
      ])
    })

    test('finds on a pool what it let pass on one connection', async () => {
      expect((await ask('OnPool')).found).toMatchObject([
        { count: 3, location: { file: FILE, line: lineOf('function readThree') + 1 } },
      ])
    })

    test('finds a parent that delays a child', async () => {
      const { found } = await ask('Parent')
      expect(found).toMatchObject([
        { location: { file: FILE, line: lineOf('const heading') }, saving: { calls: 1 } },
      ])
      expect(found[0].message).toContain('in Parent before it rendered <Region>')
    })

    test('one cause makes one finding, and a late first byte with no other cause is its own', async () => {
      const rulesOf = async (name: string) => (await ask(name)).findings.map(({ rule }) => rule)
      expect(await rulesOf('SlowReads')).toEqual(['waterfall'])
      const loop = await ask('SlowLoop')
      expect(loop.record.poolWaitMs).toBeGreaterThan(500)
      expect(loop.findings.map(({ rule }) => rule)).toEqual(['n-plus-one-query'])
      expect(await rulesOf('SlowChain')).toEqual([])

      const late = () =>
        entriesIn(served.journal).filter(
          ({ record }) => record.type === 'late-first-byte' && record.route === '/waterfall/[name]',
        )
      await until(() => late().at(-1)?.record.call.includes('chain'), 'the late first byte')
      expect(
        late()
          .slice(-3)
          .map(({ findings }) => findings.length),
      ).toEqual([0, 0, 1])
    })
  },
} satisfies Suite
