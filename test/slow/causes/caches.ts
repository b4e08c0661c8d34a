import { join } from 'node:path'
import { expect, test } from 'vitest'
import { until } from '../../../scripts/processes.js'
import { journalDir } from '../../../src/reporters/journal/place.js'
import { range } from '../../harness/calls.js'
import { entriesIn } from '../../harness/journal.js'
import { SECRET, type Suite } from '../../harness/suites.js'

const DIR = 'app/caches'
const SEED = `
  CREATE TABLE caches_teams AS SELECT 201 AS id, 'Otters' AS name, 7 AS region_id;
  CREATE TABLE caches_events AS SELECT id, '${SECRET}' AS note FROM generate_series(1, 1200) id`

/** The route's file, and what the finding blames. */
const BUILT = [
  ['connection/page.js', 'connection()'],
  ['fetch/page.js', 'a fetch that forbids caching'],
  ['headers/page.js', 'headers()'],
  ['methods/route.js', 'a handler for another method'],
  ['no-store/page.js', 'unstable_noStore()'],
  ['posts/[id]/page.js', 'without generateStaticParams'],
  ['request/route.js', 'request.headers'],
  ['search/page.js', 'searchParams'],
] as const

const lostIn = (journal: string) =>
  entriesIn(journal)
    .flatMap(({ findings }) => findings)
    .filter(({ rule, route }) => rule === 'lost-cache' && route.startsWith('/caches/'))

export default {
  async start({ postgres }) {
    await postgres.run(SEED)
    return { CACHES_URL: `data:text/plain,${SECRET}` }
  },

  tests(served) {
    const ask = (path: string, init?: RequestInit) => served.ask(`/caches/${path}`, init)
    const at = (file: string, text: string) => ({
      file: `${DIR}/${file}`,
      line: served.app.lineOf(`${DIR}/${file}`, text),
    })
    const ofCatalogue = {
      severity: 'warn',
      location: { file: `${DIR}/catalogue.js`, line: 5 },
      message: expect.stringContaining(
        `cookies() undoes revalidate = 300 (${DIR}/isr-lost/page.js:3)`,
      ),
    }

    test('names the call that undoes revalidate, and what a request costs', async () => {
      for (const _ of range(3)) {
        const { record } = await ask('isr-lost', { headers: { cookie: `visitor=${SECRET}` } })
        expect(record.queryCount).toBe(1)
      }
      const finding = await until(
        () => lostIn(served.journal).find(({ route }) => route === '/caches/isr-lost'),
        served.server.output,
      )
      expect(finding).toMatchObject({ ...ofCatalogue, saving: { calls: 1 } })
      expect(finding.fix).toContain('a render and 1 query')
    })

    if (served.mode === 'start') {
      test("the build finds each cause, and none where Next's own manifest has a cache", () => {
        const { dir, read } = served.app
        const found = lostIn(journalDir({ dir, distDir: join(dir, '.next') }))
        expect(found.sort((a, b) => a.route.localeCompare(b.route))).toMatchObject([
          ...BUILT.map(([file, cause]) => ({
            location: at(`built/${file}`, '// dynamic'),
            message: expect.stringContaining(cause),
          })),
          ofCatalogue,
        ])
        const { routes, dynamicRoutes } = JSON.parse(read('.next/prerender-manifest.json'))
        const cached = Object.keys({ ...routes, ...dynamicRoutes })
        expect(found.filter(({ route }) => cached.includes(route))).toEqual([])
        expect(cached).toContain('/caches/built/fixed')
        expect(cached).toContain('/caches/built/listed/[id]')
        expect(JSON.stringify(found)).not.toContain(SECRET)
      })

      test('says nothing of a POST, or of a segment that has its params', async () => {
        await ask('built/methods', { method: 'POST' })
        await ask('built/listed/1')
        await ask('built/posts/1')
        const routes = () => lostIn(served.journal).map(({ route }) => route)
        await until(() => routes().includes('/caches/built/posts/[id]'), served.server.output)
        expect(routes()).toEqual(['/caches/isr-lost', '/caches/built/posts/[id]'])
      })
    }

    test('says nothing of a page that keeps its cache, however much it reads', async () => {
      const { record, findings } = await ask('built/fixed')
      expect([record.queryCount, findings]).toEqual([served.mode === 'dev' ? 1 : 0, []])
      expect(lostIn(served.journal).map(({ route }) => route)).not.toContain(record.route)
    })

    test('names a cache() that new objects defeat, in every request', async () => {
      const file = `${DIR}/memo-missed/page.js`
      // Production stops taking a first execution's stack after ten requests.
      for (const nth of range(served.mode === 'start' ? 12 : 2)) {
        const count = nth === 2 ? 3 : 2
        const { record, findings } = await ask(`memo-missed${count === 3 ? '?again=1' : ''}`)
        expect(record.queryCount - record.replayedCount).toBe(count)
        expect(findings).toMatchObject([
          { rule: 'duplicate-query', count, location: { file, line: 5 } },
        ])
        expect(findings[0].revision).toBe(count === 2 ? 3 : undefined)
        expect(findings[0].fix).toContain(`pass id itself. The \`cache()\` at ${file}:4`)
        expect(findings[0].fix).toContain(`${file}:10 and ${file}:16 pass a new object`)
      }
      const { record, findings } = await ask('memo-missed?fixed=1')
      expect([record.queryCount, findings]).toEqual([1, []])
    })

    test.each([
      ['plain', 'LIMIT'],
      ['built', '`.limit()`'],
      ['tagged', 'LIMIT'],
    ])('finds the %s read with no limit', async (name, advice) => {
      const { text, findings } = await ask(name)
      expect(findings.filter(({ rule }) => rule === 'unbounded-query')).toMatchObject([
        {
          severity: 'warn',
          count: JSON.parse(text).value,
          location: at('reads.js', `// ${name}`),
          fix: expect.stringContaining(advice),
        },
      ])
    })

    test('has the line of a read that has grown, at its first sighting', async () => {
      const large = async (size: number) =>
        (await ask(`grown?size=${size}`)).findings.filter(({ rule }) => rule === 'unbounded-query')
      for (const _ of range(served.mode === 'start' ? 11 : 1)) expect(await large(999)).toEqual([])
      expect(await large(1000)).toMatchObject([{ location: at('reads.js', '// grown') }])
    })

    test('leaves limits, lists, totals, cached reads and sums of small reads alone', async () => {
      const { text, findings } = await ask('bounded')
      expect(JSON.parse(text).value).toEqual([1200, 1200, 1200, 1200, 600, 600])
      expect(findings.filter(({ rule }) => rule === 'unbounded-query')).toEqual([])
    })
  },
} satisfies Suite
