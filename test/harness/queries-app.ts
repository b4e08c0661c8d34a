import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { join } from 'node:path'
import { createApp, runNode, sandbox } from './app.js'
import { startDatabase } from './database.js'

/** The `queries` app, with its Prisma client, its databases and an API for it to fetch. */
export async function prepareQueriesApp() {
  const app = createApp('queries')
  const generated = await runNode(
    app.dir,
    [join(sandbox, 'node_modules/prisma/build/index.js'), 'generate'],
    { PRISMA_SCHEMA_ENGINE_BINARY: process.execPath },
  )
  if (generated.code !== 0) throw new Error(generated.output)

  const database = await startDatabase(app.read('schema.sql'))
  await database.run('CREATE DATABASE tenant1')
  await database.run('CREATE TABLE t (id int)', 'tenant1')
  for (const n of [2, 3, 4, 5]) await database.run(`CREATE DATABASE tenant${n} TEMPLATE tenant1`)

  const fetched: string[] = []
  const upstream = createServer((request, response) => {
    fetched.push(request.url!)
    response.end('ok')
  })
  await new Promise<void>((resolve) => upstream.listen(0, '127.0.0.1', resolve))

  const journal = join(app.dir, '.journal')
  const env = {
    DATABASE_URL: database.url,
    UPSTREAM: `http://127.0.0.1:${(upstream.address() as AddressInfo).port}`,
    NEXT_CHECKUP_DIR: journal,
  }
  async function dispose() {
    upstream.close()
    await database.stop()
    app.remove()
  }
  return { app, database, fetched, journal, env, dispose }
}
