// The longest pause of the event loop after a first finding: source maps, pino and the exporters.
import { setTimeout as sleep } from 'node:timers/promises'
import { startReceiver } from '../scripts/otlp-receiver.js'
import { startPostgres } from '../scripts/postgres.js'
import { build, createApp, SCHEMA, start } from './lib/apps.js'
import { inTurns, median, rounded } from './lib/figures.js'

const FUNCTIONS = 25_000

/** The loop runs after its response, in a chunk whose source map has several megabytes. */
const files = {
  'lib/large.js': `export const steps = [\n${Array.from({ length: FUNCTIONS }, (_, n) => `  (value, more) => value * ${n} + more.length,`).join('\n')}\n]`,
  'app/api/late/route.js': `import { after } from 'next/server'
import { pool } from '../../../lib/db.js'
import { steps } from '../../../lib/large.js'

export function GET() {
  after(async () => {
    await new Promise((resolve) => setTimeout(resolve, 400))
    for (let id = 0; id < 6; id++) await pool.query('SELECT $1::int', [steps[id](1, '')])
  })
  return new Response()
}`,
}

const database = await startPostgres()
await database.run(SCHEMA)
const receiver = await startReceiver()
const apps = {}
for (const name of ['bare', 'next-checkup']) await build((apps[name] = createApp(name, files)))

const env = {
  DATABASE_URL: database.url,
  OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url,
  PROBE_STALLS: '1',
}
const results = await inTurns(5, apps, async (dir) => {
  const server = await start(dir, { path: '/api/late', env })
  await server.probe()
  await sleep(3000)
  const { stallMs } = await server.probe()
  await server.stop('SIGKILL')
  return stallMs
})
if (!receiver.text().includes('app/api/late/route.js'))
  throw new Error('No finding with a line was exported.')
await Promise.all([receiver.stop(), database.stop()])
console.table(
  Object.fromEntries(
    Object.entries(results).map(([name, ms]) => [
      name,
      {
        'longest stall, median ms': rounded(median(ms), 0),
        'worst ms': rounded(Math.max(...ms), 0),
      },
    ]),
  ),
)
