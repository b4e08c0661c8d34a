// Neon over WebSocket, node-redis 4 and `libsql/promise`.
import { expect, test } from 'vitest'
import { range } from '../../harness/calls.js'
import type { Suite } from '../../harness/suites.js'
import { startNeonProxy } from '../../harness/neon-proxy.js'
import { startRedis } from '../../harness/servers.js'

const CASES = 'app/sockets/cases.js'
let redis: Awaited<ReturnType<typeof startRedis>>

const loopsOf = ({ findings }: { findings: any[] }) =>
  findings.filter(({ rule }) => rule === 'n-plus-one-query')

export default {
  async start({ postgres, keep }) {
    await postgres.run(
      "CREATE TABLE guests (id int, name text); INSERT INTO guests VALUES (1, 'a'), (2, 'b')",
    )
    redis = keep(await startRedis())
    const proxy = keep(await startNeonProxy(postgres.url))
    return { SOCKETS_NEON_PROXY: proxy.address, SOCKETS_REDIS_URL: redis.url }
  },

  tests(served) {
    const ask = (name: string, size = 6) => served.ask(`/sockets/${name}?size=${size}`)

    /** What the server itself saw. libsql has no log. */
    async function countDuring(driver: string, action: () => Promise<unknown>) {
      if (driver === 'neon') return (await served.postgres.statementsDuring(action)).length
      const before = redis.count()
      await action()
      return driver === 'redis' ? redis.count() - before : undefined
    }

    test.each([
      ['neonPool', 'neon', 'a list (= ANY)'],
      ['neonClient', 'neon', 'a list (= ANY)'],
      ['redis4', 'redis', 'MGET'],
      ['libsql', 'libsql', 'a list (IN)'],
    ])(
      '%s: concurrent requests each get their own calls, and a loop its lines',
      async (name, driver, advice) => {
        await ask(name, 1)
        const sizes = range(8)
        let answers: Awaited<ReturnType<typeof ask>>[] = []
        const seen = await countDuring(
          driver,
          async () => (answers = await Promise.all(sizes.map((size) => ask(name, size)))),
        )
        expect(seen).toBe(driver === 'libsql' ? undefined : 36)
        expect(answers.map(({ record }) => [record.queryCount, record.fetchCount])).toEqual(
          sizes.map((size) => [size, 0]),
        )
        expect(answers.map((answer) => loopsOf(answer).length)).toEqual([0, 0, 0, 0, 1, 1, 1, 1])
        expect(answers[7]!.record.queries).toMatchObject([{ driver, generation: 2 }])
        const lineOf = (text: string) => served.app.lineOf(CASES, text)
        expect(loopsOf(answers[7]!)[0]).toMatchObject({
          location: { file: CASES, line: lineOf(`function ${name}One(`) + 1 },
          loop: { file: CASES, line: lineOf(`await ${name}One(id)`) },
          fix: expect.stringContaining(advice),
        })
      },
    )

    test.each(['neonPool', 'redis4', 'libsql'])('%s: the advice leaves one call', async (name) => {
      const [before, after] = [await ask(name), await ask(`${name}Mended`)]
      expect([before.record.queryCount, after.record.queryCount]).toEqual([6, 1])
      expect(after.text).toBe(before.text)
      expect(loopsOf(after)).toEqual([])
    })

    test.each(['neonPages', 'redis4AtOnce'])('%s is no loop', async (name) => {
      const answer = await ask(name)
      expect([answer.record.queryCount, loopsOf(answer)]).toEqual([6, []])
    })

    test("a wait for Neon's pool is found", async () => {
      const { record, findings } = await ask('neonCrowd', 8)
      expect(record.poolSize).toBe(2)
      expect(findings).toContainEqual(expect.objectContaining({ rule: 'pool-saturation' }))
    })

    test('a client that only connects gets no notice, and nor has any observed one', async () => {
      const { text, record } = await ask('onlyConnects')
      expect([JSON.parse(text), record.queryCount]).toEqual([{ value: 'connected' }, 0])
      await ask('libsql', 1)
      expect(served.server.output()).not.toMatch(/client on port|is newer than|Neon's WebSocket/)
    })

    if (served.mode !== 'start') return
    test('results and errors are those of the app without the agent', async () => {
      const bare = await served.bare()
      const failing = ['neonError', 'redis4Error', 'libsqlError']
      for (const name of ['neonPool', 'neonClient', 'redis4', 'libsql', ...failing]) {
        const { text, record } = await ask(name)
        expect(text).toBe((await bare.visit(`/sockets/${name}`)).text)
        expect(record.queries).toMatchObject([{ failures: Number(failing.includes(name)) }])
      }
    })
  },
} satisfies Suite
