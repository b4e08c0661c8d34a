// What each agent costs a production server. Arguments name the agents; the default is all.
import { setTimeout as sleep } from 'node:timers/promises'
import { startReceiver } from '../scripts/otlp-receiver.js'
import { startPostgres } from '../scripts/postgres.js'
import { AGENTS, build, createApp, SCHEMA, start } from './lib/apps.js'
import { inTurns, median, pairedRatio, rounded } from './lib/figures.js'

const ROUTES = { '1 query': ['/api/one', 150], '21 queries': ['/posts', 30] }
const WARM_UP_ROUNDS = 20
const ROUNDS = 30
const BOOTS = 15
const CONCURRENCY = 5

const names = [
  'bare',
  ...(process.argv.length > 2 ? process.argv.slice(2) : Object.keys(AGENTS).slice(1)),
]
const database = await startPostgres()
await database.run(SCHEMA)
const apps = {}
for (const name of names) {
  const receiver = await startReceiver()
  const dir = createApp(name)
  await build(dir)
  apps[name] = {
    dir,
    receiver,
    env: { DATABASE_URL: database.url, OTEL_EXPORTER_OTLP_ENDPOINT: receiver.url },
  }
}
apps['bare again'] = apps.bare
const table = Object.fromEntries(Object.keys(apps).map((name) => [name, {}]))
const absolute = {}

function record(column, results) {
  absolute[column] = rounded(median(results.bare))
  for (const name of Object.keys(apps))
    table[name][column] = rounded(pairedRatio(results[name], results.bare))
}

record(
  'first response',
  await inTurns(BOOTS, apps, async ({ dir, env }) => {
    const server = await start(dir, { env })
    await server.stop('SIGKILL')
    return server.firstResponseMs
  }),
)

// Late enough for the exporters to have loaded, and for the first source map to have been read.
const settled = await inTurns(3, apps, async ({ dir, env }) => {
  const server = await start(dir, { env: { ...env, PROBE_MEMORY: '1' } })
  await server.visit('/posts')
  await sleep(2500)
  await server.probe()
  await sleep(300)
  const { rss, heapUsed } = await server.probe()
  await server.stop('SIGKILL')
  return { rss, heapUsed }
})
for (const [column, key] of [
  ['RSS MB', 'rss'],
  ['heap MB', 'heapUsed'],
]) {
  const megabytes = (name) => median(settled[name].map((reading) => reading[key])) / 2 ** 20
  absolute[column] = rounded(megabytes('bare'), 1)
  for (const name of Object.keys(apps))
    table[name][column] = rounded(megabytes(name) - megabytes('bare'), 1)
}

const servers = {}
for (const [name, { dir, env }] of Object.entries(apps)) servers[name] = await start(dir, { env })
for (const [column, [path, requests]] of Object.entries(ROUTES)) {
  // From the end of its last batch, so that exports between batches are counted.
  const lastCpuMs = new Map()
  async function batch(server) {
    const client = async () => {
      for (let sent = 0; sent < requests / CONCURRENCY; sent++) await server.visit(path)
    }
    await Promise.all(Array.from({ length: CONCURRENCY }, client))
    const { cpuMs } = await server.probe()
    const spentMs = cpuMs - lastCpuMs.get(server)
    lastCpuMs.set(server, cpuMs)
    return spentMs / requests
  }
  await inTurns(WARM_UP_ROUNDS, servers, batch)
  const results = await inTurns(ROUNDS, servers, batch)
  // Totals, since a median would leave out the batches in which an agent exports.
  const mean = (values) => [values.reduce((sum, value) => sum + value) / ROUNDS]
  record(
    `CPU, ${column}`,
    Object.fromEntries(Object.entries(results).map(([name, values]) => [name, mean(values)])),
  )
}

for (const server of Object.values(servers)) await server.stop()
for (const [name, { receiver }] of Object.entries(apps)) {
  if (!name.startsWith('bare') && !receiver.text().includes('/posts'))
    throw new Error(`${name} exported nothing.`)
  await receiver.stop()
}
await database.stop()
console.log('Against bare: ratios, and differences in MB')
console.table(table)
console.log('Bare, in ms and MB:', absolute)
