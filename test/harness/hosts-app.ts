import { mkdtempSync } from 'node:fs'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { join } from 'node:path'
import { afterAll, afterEach, beforeAll, beforeEach } from 'vitest'
import { startReceiver } from '../../scripts/otlp-receiver.js'
import { createApp, type App } from './app.js'
import { startDatabase, type Database } from './database.js'
import { entriesIn } from './journal.js'

/** Less than the 30 s for which a server follows calls that nobody awaits, however busy the machine. */
export const NOT_WAITED_MS = 20_000

export const jsonLines = (output: string): any[] =>
  output.split('\n').flatMap((line) => (line.startsWith('{') ? [JSON.parse(line)] : []))

/** Builds the app for a file's tests, and gives each test a journal and a collector of its own. */
export function useHostsApp(home?: () => string) {
  let database: Database
  // `/hang` is never answered.
  const upstream = createServer((request, response) => {
    if (request.url === '/slow') setTimeout(() => response.end(), 700)
  })
  const hosts = {
    app: undefined as unknown as App,
    receiver: undefined as unknown as Awaited<ReturnType<typeof startReceiver>>,
    journal: '',
    env: () => ({
      DATABASE_URL: database.url,
      UPSTREAM: `http://127.0.0.1:${(upstream.address() as AddressInfo).port}`,
      NEXT_CHECKUP_DIR: hosts.journal,
    }),
    exporting: () => ({
      ...hosts.env(),
      OTEL_EXPORTER_OTLP_ENDPOINT: hosts.receiver.url,
      OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json',
    }),
    requests: () => entriesIn(hosts.journal).filter(({ record }) => record.type === 'request'),
    exportedQueries: (route: string) =>
      hosts.receiver.point('checkup.request.queries', { 'http.route': route }),
  }

  beforeAll(async () => {
    hosts.app = createApp('hosts', {}, { home: home?.() })
    database = await startDatabase()
    await new Promise<void>((resolve) => upstream.listen(0, '127.0.0.1', resolve))
    await hosts.app.build({ env: { DATABASE_URL: database.url } })
  })
  beforeEach(async () => {
    hosts.journal = mkdtempSync(join(hosts.app.dir, '.journal-'))
    hosts.receiver = await startReceiver()
  })
  afterEach(() => hosts.receiver.stop())
  afterAll(async () => {
    upstream.close().closeAllConnections()
    await database?.stop()
    hosts.app?.remove()
  })
  return hosts
}
