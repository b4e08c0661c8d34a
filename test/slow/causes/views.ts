import { randomUUID } from 'node:crypto'
import { join } from 'node:path'
import { setTimeout as pause } from 'node:timers/promises'
import type { Browser, Page } from 'playwright-core'
import { expect, onTestFinished, test } from 'vitest'
import { until } from '../../../scripts/processes.js'
import { launchBrowser } from '../../harness/browser.js'
import { entriesIn } from '../../harness/journal.js'
import { SECRET, type Suite } from '../../harness/suites.js'

const SCHEMA = `
  CREATE TABLE views_items AS SELECT id, '${SECRET}' AS name FROM generate_series(1, 20) id;
  ALTER TABLE views_items ADD PRIMARY KEY (id);
  CREATE VIEW views_far AS WITH wait AS MATERIALIZED (SELECT pg_sleep(0.1)) SELECT 1 AS id FROM wait;`
const PAGE = '/views/[name]'
const HELPER = { file: 'lib/db.js' }
const RULES = ['prefetch-storm', 'n-plus-one-request', 'queued-actions']

let browser: Browser

const done = (page: Page, marks = 1) =>
  page
    .locator('[data-done]')
    .nth(marks - 1)
    .waitFor()

/** Each user agent is a visitor of its own. */
async function newTab(userAgent = `${SECRET} ${randomUUID()}`) {
  const context = await browser.newContext({ userAgent })
  onTestFinished(() => context.close())
  return context.newPage()
}

export default {
  async start({ postgres, keep }) {
    await postgres.run(SCHEMA)
    browser = await launchBrowser()
    keep({ stop: () => browser.close() })
    return {}
  },

  tests(served) {
    const isDev = served.mode === 'dev'
    const effects = isDev ? 2 : 1
    const at = (file: string, text: string) => ({
      file: `app/views/${file}`,
      line: served.app.lineOf(`app/views/${file}`, text),
    })
    const viewsIn = (journal = served.journal) =>
      entriesIn(journal).filter(({ record }) => record.type === 'view')

    async function open(name: string, marks: number, tab?: Page, { url } = served.server) {
      const page = tab ?? (await newTab())
      await page.goto(`${url}/views/${name}`)
      await (marks > 0 ? done(page, marks) : page.waitForLoadState('networkidle'))
      return page
    }

    /** Browses, and waits until views of that many requests in all have been told of. */
    async function watch(requests: number, browse: () => Promise<unknown>) {
      const before = viewsIn().length
      const views = () => viewsIn().slice(before)
      const told = () => views().flatMap(({ record }) => record.requests.slice(record.told))
      const statements = await served.postgres.statementsDuring(async () => {
        await browse()
        await until(
          () => told().length >= requests,
          () => `${requests} requests, not ${told().map(({ kind, route }) => `${kind} ${route}`)}`,
          20_000,
        )
      })
      return {
        requests: told(),
        findings: views().flatMap(({ findings }) => findings),
        ran: (text: string) =>
          statements.filter((one) => one.startsWith('SELECT') && one.includes(text)).length,
      }
    }

    test('a request for each row is found, with its query and its call', async () => {
      await served.server.visit('/views/api/status')
      const { findings, ran } = await watch(8 * effects, () => open('rows', 8))
      expect(ran('AS item')).toBe(8 * effects)
      expect(findings).toMatchObject([
        {
          rule: 'n-plus-one-request',
          severity: 'warn',
          route: PAGE,
          subject: 'GET /views/api/[id]',
          count: 8,
          location: HELPER,
          callers: [HELPER, at('api/[id]/route.js', 'AS item')],
          loop: at('client.jsx', '`/views/api/'),
          saving: { calls: 7 },
        },
      ])
      await served.server.printed(`One view of ${PAGE} called GET /views/api/[id] 8 times`)
    })

    test('actions that wait for each other are found, each with its line', async () => {
      const { findings, ran } = await watch(4 * effects, () => open('queue', 1))
      expect(ran('views_far')).toBe(4 * effects)
      expect(findings).toMatchObject([
        {
          rule: 'queued-actions',
          route: PAGE,
          count: 4,
          location: at('actions.js', 'AS orders'),
          loop: at('client.jsx', 'Promise.all([listOrders()'),
          details: ['Orders', 'Customers', 'Teams', 'Regions'].map((name) => {
            const { line } = at('actions.js', `AS ${name.toLowerCase()}`)
            return expect.stringMatching(`^list${name}: .*actions.js:${line}:`)
          }),
        },
      ])
      expect(findings[0].saving.ms).toBeGreaterThanOrEqual(300)
    })

    test('typing, paging, polling, pictures, writes and two reads are left alone', async () => {
      const { findings, ran } = await watch(32 * effects, () => open('look-alikes', 1))
      expect([ran('WHERE name'), ran('OFFSET'), ran('max(id)'), ran('AS item')]).toEqual(
        Array(4).fill(6 * effects),
      )
      expect(findings).toEqual([])
    })

    // The dev server sends no prefetch, and the rest does not depend on the mode.
    if (isDev) return

    test.each([
      ['prefetch', 10],
      ['prefetch-in-full', 10],
    ])('%s: links whose targets query are found', async (name, requests) => {
      const { findings, ran } = await watch(requests, () => open(name, 0))
      expect(ran('AS title')).toBeGreaterThanOrEqual(10)
      expect(findings).toMatchObject([
        {
          rule: 'prefetch-storm',
          route: PAGE,
          subject: '/views/product/[id]',
          count: 10,
          callers: [HELPER, at('product/[id]/page.jsx', 'AS title')],
          loop: at('[name]/page.jsx', '/views/product/'),
          saving: { calls: ran('AS title') },
        },
      ])
    })

    test('static targets are no storm, and one that is shown from the prefetch is a view', async () => {
      let sent = 0
      const { findings, ran } = await watch(6 + 6, async () => {
        const before = viewsIn().length
        const tab = await newTab()
        tab.on('request', (request) => (sent += Number('rsc' in request.headers())))
        const page = await open('static-links', 0, tab)
        await until(() => viewsIn().length > before, 'the prefetches')
        expect(viewsIn().at(-1).record.requests).toHaveLength(sent)
        await page.getByText('Static 3').click()
        await done(page, 6)
        await until(() => viewsIn().some(({ record }) => record.route !== PAGE), 'the second view')
      })
      expect(ran('AS cached')).toBe(6)
      expect(findings).toMatchObject([
        { rule: 'n-plus-one-request', route: '/views/static/[id]', count: 6 },
      ])
    })

    test('each fix ends its finding, and actions that a user starts are none', async () => {
      const { findings, ran } = await watch(3, async () => {
        await Promise.all([
          open('prefetch-mended', 0),
          open('rows-mended', 1),
          open('queue-mended', 1),
        ])
        const page = await open('clicks', 1)
        for (const index of [0, 1, 2]) {
          await page.getByRole('button').nth(index).click()
          await done(page, index + 2)
          if (index < 2) await pause(450)
        }
        // A slow machine may tell of no two clicks together.
        await open('rows?count=3', 3)
      })
      expect([ran('AS title'), ran('ANY'), ran('views_far')]).toEqual([0, 1, 4 + 3])
      expect(findings).toEqual([])
    })

    test('two browsers that look alike do not add up, nor does a reload', async () => {
      const [one, other, reloaded] = [await newTab(SECRET), await newTab(SECRET), await newTab()]
      const { findings, ran } = await watch(8, async () => {
        await Promise.all([open('rows?count=4', 4, one), open('rows?count=4&from=5', 4, other)])
        await open('rows?count=3', 3, reloaded)
        await open('rows?count=3&from=4', 3, reloaded)
        // Views are told of in order, so this one's finding comes after any of theirs.
        const before = viewsIn().length
        await open('no-referrer', 8)
        await until(
          () => viewsIn().some(({ findings }, index) => index >= before && findings.length > 0),
          'a finding',
        )
      })
      expect(ran('AS item')).toBe(4 + 4 + 3 + 3 + 8)
      expect(findings).toMatchObject([{ rule: 'n-plus-one-request', route: PAGE, count: 8 }])
    })

    test('a view is told of at shutdown, on a server that has just started', async () => {
      const journal = join(served.app.dir, '.journal-views')
      const server = await served.app.start({ env: { ...served.env, NEXT_CHECKUP_DIR: journal } })
      onTestFinished(async () => void (await server.stop()))
      const page = await open('rows', 8, undefined, server)
      await page.close()
      await server.stop()
      const findings = viewsIn(journal).flatMap((entry) => entry.findings)
      expect(findings.filter(({ rule }) => RULES.includes(rule))).toMatchObject([{ count: 8 }])
    })
  },
} satisfies Suite
