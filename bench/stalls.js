// A dozen first findings in one generated module with a very large source map.
import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { startReceiver } from '../scripts/otlp-receiver.js'
import { startPostgres } from '../scripts/postgres.js'
import { AGENTS, build, createApp, SCHEMA, start } from './lib/apps.js'
import { inTurns, median, rounded } from './lib/figures.js'

const LOOPS = 12
const FUNCTIONS_PER_LOOP = 12_000

const steps = (loop) =>
  Array.from(
    { length: FUNCTIONS_PER_LOOP },
    (_, n) => `  (value, more) => Math.max(value * ${n}, more.length + ${loop}),`,
  ).join('\n')
const parts = Array.from(
  { length: LOOPS },
  (_, loop) => `const steps${loop} = [\n${steps(loop)}\n]
loops.push(async () => {
  for (let id = 0; id < 6; id++) await pool.query('SELECT $1::int AS n${loop}', [steps${loop}[id](99, '')])
})`,
)
const large = `import { pool } from './db.js'\nexport const loops = []\n${parts.join('\n')}`
const files = {
  'lib/large.js': large,
  'app/api/large/route.js': `import { loops } from '../../../lib/large.js'

export async function GET(request) {
  await loops[request.nextUrl.searchParams.get('loop')]?.()
  return new Response()
}`,
}
const loopLines = large
  .split('\n')
  .flatMap((text, index) => (text.includes('pool.query') ? index + 1 : []))

const database = await startPostgres()
await database.run(SCHEMA)
const receiver = await startReceiver()
const apps = {}
for (const name of ['bare', 'next-checkup']) await build((apps[name] = createApp(name, files)))
const unwrapped = { ...files, 'instrumentation.js': AGENTS['next-checkup']['instrumentation.js'] }
await build((apps['without withCheckup'] = createApp('unwrapped', unwrapped)))

const env = {
  DATABASE_URL: database.url,
  OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url,
  PROBE_STALLS: '1',
  PROBE_MEMORY: '1',
}
const results = await inTurns(5, apps, async (dir) => {
  const server = await start(dir, { path: '/api/large', env })
  for (let loop = 0; loop < LOOPS; loop++) {
    await sleep(200)
    await server.visit(`/api/large?loop=${loop}`)
  }
  await sleep(3000)
  const busy = await server.probe()
  await sleep(1000)
  const { rss } = await server.probe()
  await server.stop('SIGKILL')
  const lines = [...server.stdout().matchAll(/n-plus-one.*"lib\/large.js","line":(\d+)/g)]
  if (dir !== apps.bare && String(lines.map(([, line]) => line)) !== String(loopLines))
    throw new Error(`The findings are not at the loops:\n${server.output()}`)
  return { ...busy, rss }
})
await Promise.all([receiver.stop(), database.stop()])

const chunks = join(apps.bare, '.next/server/chunks')
const maps = readdirSync(chunks).filter((name) => name.endsWith('.map'))
const largest = Math.max(...maps.map((name) => statSync(join(chunks, name)).size))
console.log(`The largest source map has ${rounded(largest / 2 ** 20, 1)} MB.`)
console.table(
  Object.fromEntries(
    Object.entries(results).map(([name, runs]) => {
      const middle = (key, unit = 1) => rounded(median(runs.map((run) => run[key])) / unit, 1)
      const figures = {
        'RSS at rest, MB': middle('rss', 2 ** 20),
        'RSS at the peak, MB': middle('peakRss', 2 ** 20),
        'longest pause, ms': middle('stallMs'),
        'CPU, ms': middle('cpuMs'),
      }
      return [name, figures]
    }),
  ),
)
