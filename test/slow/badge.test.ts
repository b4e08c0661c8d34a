import { randomUUID } from 'node:crypto'
import { chmodSync, existsSync, mkdirSync } from 'node:fs'
import { request } from 'node:http'
import { join } from 'node:path'
import type { Browser, BrowserContextOptions, Page } from 'playwright-core'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { until } from '../../scripts/processes.js'
import type { App, Server } from '../harness/app.js'
import { launchBrowser } from '../harness/browser.js'
import type { Database } from '../harness/database.js'
import { edit, openShop } from '../harness/fix-loop.js'

let app: App
let database: Database
let server: Server
let browser: Browser

beforeAll(async () => {
  ;({ app, database } = await openShop())
  // Next.js passes a line to the editors that it knows by name.
  app.write('.editor/code', `#!/bin/sh\necho "$@" > "${join(app.dir, '.opened')}"\n`)
  chmodSync(join(app.dir, '.editor/code'), 0o755)
  const env = { DATABASE_URL: database.url, REACT_EDITOR: join(app.dir, '.editor/code') }
  ;[server, browser] = await Promise.all([app.dev({ env }), launchBrowser()])
  for (const path of ['/orders', '/badge', '/badge/next', '/api/buyers/1']) await server.visit(path)
})
afterAll(async () => {
  await browser?.close()
  await server?.stop()
  await database?.stop()
  app?.remove()
})

/** Each user agent is a visitor of its own. */
async function open(path: string, options: BrowserContextOptions = {}, isPerson = true) {
  const context = await browser.newContext({
    viewport: { width: 1200, height: 800 },
    userAgent: randomUUID(),
    ...options,
  })
  onTestFinished(() => context.close())
  if (isPerson)
    await context.addInitScript(() =>
      Object.defineProperty(navigator, 'webdriver', { value: false }),
    )
  const page = await context.newPage()
  const complaints: string[] = []
  const requests: string[] = []
  page.on('pageerror', (error) => complaints.push(error.message))
  page.on('console', (message) => {
    const isNexts = /next-devtools|favicon/.test(message.location().url)
    if (['error', 'warning'].includes(message.type()) && !isNexts)
      complaints.push(`${message.text()} ${message.location().url}`)
  })
  page.on('request', (one) => requests.push(one.url()))
  await page.goto(server.url + path)
  return { page, complaints, requests, badge: page.locator('#badge') }
}

const says = (page: Page, text: RegExp) =>
  expect.poll(() => page.locator('#badge').textContent(), { timeout: 30_000 }).toMatch(text)

/** With `SCREENSHOTS=folder`, for a person to look at. */
async function shoot(page: Page, name: string) {
  const folder = process.env.SCREENSHOTS
  if (!folder) return
  mkdirSync(folder, { recursive: true })
  await page.screenshot({ path: join(folder, `${name}.png`) })
}

test('it sums up the page, opens by keyboard, and opens a line in the editor', async () => {
  const { page, badge, complaints } = await open('/orders')
  await says(page, /^21 queries · [\d.]+ m?s · 1 finding$/)
  const indicator = await page.locator('[data-next-badge-root]').boundingBox()
  expect((await badge.boundingBox())!.x).toBeGreaterThan(indicator!.x + indicator!.width)
  await shoot(page, 'closed')

  await badge.focus()
  await page.keyboard.press('Enter')
  const panel = page.getByRole('dialog', { name: /next-checkup/ })
  await panel.getByText('ran one query 20 times').waitFor()
  expect(
    await panel.locator('.lane .track').evaluateAll((all) => all.map((one) => one.children.length)),
  ).toEqual([1, 20])
  await panel.locator('.lane').getByRole('button', { name: 'lib/data/orders.ts:11' }).waitFor()
  await shoot(page, 'open')

  const line = app.lineOf('app/orders/page.tsx', '.map(')
  await panel.getByRole('button', { name: `app/orders/page.tsx:${line}:` }).press('Enter')
  await until(() => existsSync(join(app.dir, '.opened')) && app.read('.opened'), server.output)
  expect(app.read('.opened')).toContain(`${join(app.dir, 'app/orders/page.tsx')}:${line}:`)

  await page.keyboard.press('Escape')
  expect(await panel.isVisible()).toBe(false)
  expect(
    await badge.evaluate((one) => (one.getRootNode() as ShadowRoot).activeElement === one),
  ).toBe(true)
  expect(complaints).toEqual([])
})

test('it can be hidden, and brought back', async () => {
  const { page, badge, requests } = await open('/orders', {
    colorScheme: 'dark',
    viewport: { width: 390, height: 760 },
  })
  await badge.click()
  await page.getByText('ran one query 20 times').waitFor()
  const { x, width } = (await page.locator('#panel').boundingBox())!
  expect([x >= 0, x + width <= 390]).toEqual([true, true])
  expect(await badge.evaluate((one) => getComputedStyle(one).backgroundColor)).toBe(
    'rgb(21, 26, 35)',
  )
  await shoot(page, 'narrow')
  await page.getByRole('button', { name: 'Hide badge' }).click()
  requests.length = 0
  await page.reload({ waitUntil: 'networkidle' })
  expect([await badge.count(), requests.join().includes('__next-checkup')]).toEqual([0, false])
  await page.keyboard.press('Alt+Shift+K')
  await says(page, /^21 queries/)
})

test('under a strict CSP, it follows API calls, an action and navigations, as Postgres saw them', async () => {
  let tab!: Awaited<ReturnType<typeof open>>
  const loaded = await database.statementsDuring(async () => {
    tab = await open('/badge', { colorScheme: 'dark' })
    await says(tab.page, /^13 queries/)
  })
  const { page, badge, complaints } = tab
  expect(loaded).toHaveLength(13)
  await says(page, /^13 queries · [\d.]+ m?s · 1 finding$/)
  expect(
    await page.evaluate(
      () => (performance.getEntriesByType('navigation')[0] as any).serverTiming[0].name,
    ),
  ).toBe('app')

  await page.getByRole('button', { name: 'Count' }).click()
  await says(page, /^14 queries/)
  await badge.click()
  await page.getByText('12 requests').waitFor()
  await page.getByText('A server action on /badge').first().waitFor()
  await page.locator('#panel').getByText('"<img src=x>"').waitFor()
  expect(await page.locator('#panel img').count()).toBe(0)
  expect(
    await page
      .locator('#panel .track i')
      .first()
      .evaluate((one) => one.style.left),
  ).toMatch(/%$/)
  await shoot(page, 'dark')
  await page.keyboard.press('Escape')

  await page.getByRole('link', { name: 'Next' }).click()
  await says(page, /^2 queries · [\d.]+ m?s · no findings$/)
  await page.goBack()
  await says(page, /^13 queries/)
  expect(complaints).toEqual([])
})

test('an automated browser gets no element and no request of it', async () => {
  const { page, requests } = await open('/badge', {}, false)
  await page.getByText('Loaded').waitFor()
  // The badge would have asked by the time that the page's own view is judged.
  await page.waitForTimeout(1500)
  expect(await page.locator('next-checkup-badge').count()).toBe(0)
  expect(requests.join()).not.toContain('__next-checkup')
})

test("after an edit it shows the fix, of a page's loop and of a loop of requests", async () => {
  const { page, badge } = await open('/orders')
  await says(page, /^21 queries/)
  app.write('app/orders/page.tsx', app.read('app/orders/fixed/page.tsx'))
  await says(page, /^1 query · [\d.]+ m?s · 1 fixed$/)
  await badge.click()
  await page.getByText('21 queries → 1').waitFor()
  await shoot(page, 'fixed')

  edit(app, 'app/badge/buyers.tsx', "key.split(',').map(load)", '[]')
  edit(app, 'app/badge/buyers.tsx', /const load.*/, '')
  await open('/badge')
  await server.printed(/✓ fixed {2}GET \/badge: 6 requests → 0, /)
})

test.each([
  [200, {}],
  [403, { 'x-next-checkup-badge': undefined }],
  [403, { origin: 'http://localhost:1' }],
  [403, { 'sec-fetch-site': 'same-site' }],
  [403, { host: 'rebound.test' }],
])('its data is answered with %i for %j', async (status, changed) => {
  const headers = JSON.parse(JSON.stringify({ 'x-next-checkup-badge': '1', ...changed }))
  const answer: any = await new Promise((resolve) =>
    request(`${server.url}/__next-checkup/view`, { headers }, resolve).end(),
  )
  answer.resume()
  expect([answer.statusCode, answer.headers['access-control-allow-origin']]).toEqual([
    status,
    undefined,
  ])
})
