import { join } from 'node:path'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { createApp, type App, type Server } from '../harness/app.js'
import { startDatabase, type Database } from '../harness/database.js'
import { entriesIn, recorded } from '../harness/journal.js'

const PAGES = {
  '/cached': '<p>User 1</p>',
  '/partial?id=7': '<p>User 2,User 2,User 3,User 7</p>',
  '/users/9': '<p>User 9</p>',
}

let app: App
let database: Database
beforeAll(async () => {
  app = createApp('cache-components')
  database = await startDatabase(
    "CREATE TABLE users AS SELECT n AS id, 'User ' || n AS name FROM generate_series(1, 50) n",
  )
})
afterAll(async () => {
  await database?.stop()
  app?.remove()
})

async function expectSameVerdicts(server: Server, journal: string) {
  try {
    for (const [path, html] of Object.entries(PAGES)) {
      const { status, text } = await recorded(server, journal, path)
      expect([path, status, text.includes(html)]).toEqual([path, 200, true])
    }
    await recorded(server, journal, '/loop')
    const ofRequests = entriesIn(journal).filter(({ record }) => record.type === 'request')
    expect(ofRequests.flatMap(({ findings }) => findings)).toMatchObject([
      { rule: 'n-plus-one-query', route: '/loop', count: 5, location: { file: 'db.js', line: 6 } },
    ])
    expect(server.output()).not.toMatch(/Error/)
  } finally {
    await server.stop()
  }
}

test("next dev: Next's second render raises nothing and inflates no count", async () => {
  const journal = join(app.dir, '.next/cache/next-checkup')
  await expectSameVerdicts(await app.dev({ env: { DATABASE_URL: database.url } }), journal)
})

test('next build keeps each route as static as it was, and next start serves it', async () => {
  const { output } = await app.build({ env: { DATABASE_URL: database.url } })
  expect(output).toMatch(/○ \/cached/)
  expect(output).toMatch(/◐ \/partial/)

  const journal = join(app.dir, '.journal')
  const env = { DATABASE_URL: database.url, NEXT_CHECKUP_DIR: journal }
  await expectSameVerdicts(await app.start({ env }), journal)
})
