import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { freePort, launch, until } from '../../scripts/processes.js'
import { checkupBin, createApp, runNode } from '../harness/app.js'
import { startDatabase, type Database } from '../harness/database.js'
import { entriesIn, recorded } from '../harness/journal.js'

const PLANTED = /planted|987654/i
const POOL = `'postgres://•••@db.example.com/shop'`
const QUERY = 'AND total > ••• AND id = ${id}'
const FETCH = `process.env.API_TOKEN ?? 'Bearer •••'`
const ADDRESS = `address <> '•••'`

const app = createApp('secrets')
const journal = join(app.dir, '.journal')
const upstream = createServer((_request, response) => response.end('ok'))
let database: Database
let env: Record<string, string>
let buildLog: string
let serverLog: string

function expectMasked(output: string, ...readable: string[]) {
  const text = output.replace(/&#(\d+);/g, (_all, code) => String.fromCharCode(code))
  expect(text).not.toMatch(PLANTED)
  for (const part of readable) expect(text).toContain(part)
}

beforeAll(async () => {
  database = await startDatabase('CREATE TABLE orders (id int, address text, total int)')
  await new Promise<void>((resolve) => upstream.listen(0, '127.0.0.1', resolve))
  env = {
    DATABASE_URL: database.url,
    UPSTREAM: `http://127.0.0.1:${(upstream.address() as AddressInfo).port}`,
    WHO: 'plantedjames',
    NEXT_CHECKUP_DIR: journal,
  }
  buildLog = (await app.build({ env })).output
  const server = await app.start({ env })
  try {
    await recorded(server, journal, '/live')
    await server.printed('n-plus-one-fetch')
    serverLog = server.output()
  } finally {
    await server.stop()
  }
})

afterAll(async () => {
  upstream.close()
  await database?.stop()
  app.remove()
})

test('the build log', () => expectMasked(buildLog, ADDRESS))

test('an ignore entry for a word that a shape would hide still holds in the build', () => {
  expect(buildLog.match(/n-plus-one-fetch/g)).toHaveLength(1)
  expect(buildLog).toContain(`GET ${env.UPSTREAM}/*/:id`)
  expect(buildLog).toContain(`page.jsx:${app.lineOf('app/built/page.jsx', 'kunden')}:`)
})

test("console: 'pretty' in production", () => expectMasked(serverLog, ADDRESS, FETCH))

test('the journal, the report and its JSON', async () => {
  expectMasked(JSON.stringify(entriesIn(journal)), 'SET app.customer = ?')
  expectMasked((await app.cli(['report'], env)).output, ADDRESS, FETCH)
  expectMasked(JSON.stringify(await app.report(env)), '/users/*/:id?…')
})

test('the HTML file and the dashboard', async () => {
  await app.cli(['report', '--html', 'report.html'], env)
  expectMasked(app.read('report.html'), ADDRESS, QUERY, FETCH)

  const port = await freePort()
  const dashboard = launch(process.execPath, [checkupBin, 'dashboard', '--port', String(port)], {
    cwd: app.dir,
    env,
  })
  try {
    await until(() => dashboard.output().includes('http://'), dashboard.output)
    expectMasked(await (await fetch(`http://127.0.0.1:${port}/`)).text(), ADDRESS, QUERY, FETCH)
  } finally {
    await dashboard.stop()
  }
})

test('scan', async () => expectMasked((await app.cli(['scan'])).output, POOL))

test("a test's failure", async () => {
  app.write('lib/orders.mjs', app.read('lib/orders.js').replace('./db', './db.mjs'))
  app.write('lib/db.mjs', app.read('lib/db.js'))
  app.write(
    'check.mjs',
    `import { assertNoNPlusOne, measureCall } from 'next-checkup/testing'
const { loadOrders } = await import('./lib/orders.mjs')
assertNoNPlusOne(await measureCall(loadOrders))`,
  )
  expectMasked((await runNode(app.dir, ['check.mjs'], env)).output, ADDRESS)
})

test("the dev server's terminal shows the source as it is", async () => {
  const server = await app.dev({ env })
  try {
    await server.visit('/live')
    await server.printed('n-plus-one-fetch')
    expect(server.output()).toContain(`address <> '12 Planted Street'`)
    expect(server.output()).toContain(`?? 'Bearer planted-token'`)
  } finally {
    await server.stop()
  }
})
