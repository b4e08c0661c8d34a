// Clients that a factory makes. Postgres's own list of connections is the source of truth.
import { expect, test } from 'vitest'
import { until } from '../../../scripts/processes.js'
import { entriesIn } from '../../harness/journal.js'
import { SECRET, type Suite, type Served } from '../../harness/suites.js'

const RELOADED = 'app/factories/reloaded.js'
const CASES = 'app/factories/cases.js'
/** The name of each unguarded client's variable, its factory, and its name in Postgres. */
const UNGUARDED = [
  ['unguarded', 'knex', 'knex'],
  ['orm', 'drizzle', 'drizzle'],
  ['unseenKnex', 'knex', 'unseen-knex'],
  ['unseenOrm', 'drizzle', 'unseen-drizzle'],
] as const

async function connections({ postgres }: Served, name: string): Promise<number> {
  const sql = `SELECT FROM pg_stat_activity WHERE application_name = 'factories-${name}'`
  return (await postgres.run(sql)).rowCount!
}

/** The last finding at each line of a file, from the top. */
function findingsIn({ journal }: Served, file: string): any[] {
  const all = entriesIn(journal)
    .filter(({ record }) => record.type === 'construction')
    .flatMap(({ findings }) => findings)
    .filter(({ location }) => location?.file === file)
  return [...new Map(all.map((found) => [found.location.line, found])).values()].sort(
    (a, b) => a.location.line - b.location.line,
  )
}

/** Each unguarded client, and nothing else, is reported with as many copies as Postgres has. */
async function expectCopies(served: Served, count: number, how: string) {
  for (const [, , name] of UNGUARDED) expect(await connections(served, name), name).toBe(count)
  for (const name of ['shared', 'guarded']) expect(await connections(served, name), name).toBe(1)
  await expect
    .poll(() => findingsIn(served, RELOADED), { timeout: 20_000 })
    .toMatchObject(
      UNGUARDED.map(([variable, subject]) => ({
        rule: 'duplicate-singleton',
        subject,
        count,
        revision: 2,
        message: expect.stringContaining(how),
        fix: expect.stringContaining('singleton()'),
        location: { line: served.app.lineOf(RELOADED, `const ${variable} =`) },
      })),
    )
}

export default {
  async start({ postgres }) {
    await postgres.run(`CREATE ROLE factories LOGIN PASSWORD '${SECRET}'`)
    return { FACTORIES_URL: postgres.url.replace('postgres:postgres@', `factories:${SECRET}@`) }
  },

  tests(served) {
    if (served.mode === 'dev') {
      test('an unguarded instance is one per hot reload', async () => {
        const { app, server } = served
        const source = app.read(RELOADED)
        const shows = (edition: number) => async () =>
          (await server.visit('/factories')).text.includes(`edition ${edition}`)
        await until(shows(1), server.output)
        // The last edit puts the file back.
        for (const edition of [2, 3, 1]) {
          app.write(RELOADED, source.replace('edition = 1', `edition = ${edition}`))
          await until(shows(edition), server.output)
        }
        await expectCopies(served, 4, 'again after a hot reload')
      })
    } else {
      test('an unguarded instance is one per bundle layer', async () => {
        await served.ask('/factories')
        await served.ask('/factories/askAll')
        await expectCopies(served, 2, 'once per bundle layer')
      })

      test('the build adds up the pools of one server', () => {
        const entries = entriesIn(`${served.app.dir}/.next/cache/next-checkup`)
        const pools = entries
          .findLast(({ record }) => record.type === 'build')
          .record.pools.filter(({ location }: any) => location?.file === RELOADED)
        expect(pools.map(({ name, max }: any) => `${name} ${max}`).sort()).toEqual([
          ...Array(3).fill('drizzle 10'),
          ...Array(3).fill('knex 10'),
        ])
        expect(new Set(pools.map(({ server }: any) => server)).size).toBe(1)
      })
    }

    test('one per request is found, unless it is closed or opens nothing', async () => {
      for (const name of ['closed', 'leaked'])
        await Promise.all([1, 2, 3].map(() => served.ask(`/factories/${name}`)))
      await until(async () => (await connections(served, 'closed')) === 0, 'closed connections')
      await expect
        .poll(() => findingsIn(served, CASES), { timeout: 20_000 })
        .toMatchObject([
          {
            rule: 'client-per-request',
            count: await connections(served, 'leaked-knex'),
            revision: 2,
            location: { line: served.app.lineOf(CASES, 'const leakedKnex') },
          },
          {
            rule: 'client-per-request',
            count: await connections(served, 'leaked-drizzle'),
            location: { line: served.app.lineOf(CASES, 'const leakedOrm') },
          },
        ])
    })

    if (served.mode === 'start') {
      test('the answers are the same with the agent off', async () => {
        const { text } = await served.ask('/factories/closed')
        expect(JSON.parse(text)).toEqual({ value: [[{ n: 2 }], [{ n: 3 }]] })
        expect((await (await served.bare()).visit('/factories/closed')).text).toBe(text)
      })
    }
  },
} satisfies Suite
