import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { createApp, sandbox, serve } from '../harness/app.js'
import { startDatabase, type Database } from '../harness/database.js'

const app = createApp('otlp')
const disk = join(app.dir, '.disk')
let database: Database

beforeAll(async () => {
  mkdirSync(disk)
  database = await startDatabase()
  await app.build({ env: { DATABASE_URL: database.url } })
})
afterAll(async () => {
  await database.stop()
  app.remove()
})

// A real file system, in a mount namespace that ends with the server. It needs Linux.
test.each([
  ['read-only', 'ro', 'EROFS'],
  ['full', 'size=4k', 'ENOSPC'],
])('a %s disk costs no response, and gets one notice', async (_state, options, code) => {
  const script = join(app.dir, 'start.sh')
  writeFileSync(script, `mount -t tmpfs -o ${options} none "${disk}" && exec "$@"`)
  const next = [
    process.execPath,
    join(sandbox, 'node_modules/next/dist/bin/next'),
    'start',
    '-H',
    '127.0.0.1',
  ]
  const server = await serve(
    app.dir,
    ['-rm', 'sh', script, ...next],
    { DATABASE_URL: database.url, NEXT_CHECKUP_DIR: disk },
    'unshare',
  )
  try {
    for (let n = 0; n < 10; n++)
      expect(await server.visit('/api/loop')).toMatchObject({ status: 200, text: 'ok' })
    await server.printed(`cannot be written (${code})`)
    await server.printed('n-plus-one-query')
    expect(server.output().match(/cannot be written/g)).toHaveLength(1)
  } finally {
    await server.stop()
  }
})
