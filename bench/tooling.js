// What we cost the dev server's pages, with the badge on, and a build of 500 modules.
import { execFileSync } from 'node:child_process'
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { startPostgres } from '../scripts/postgres.js'
import { createApp, nextBin, SCHEMA, start, writeFiles } from './lib/apps.js'
import { inTurns, median, pairedRatio, rounded } from './lib/figures.js'

const MODULES = 500
const PAGES = 50
const ROUNDS = 7
const RELOADS = 15

/** One module in twenty holds a singleton; the others construct only cheap values. */
function moduleText(n) {
  return `${n % 20 === 0 ? 'class Service { calls = 0 }\nconst service = new Service()' : 'const service = { calls: 0 }'}
const labels = new Map([['id', 'Part ${n}']])
export function Part${n}({ items = [1, 2, 3] }) {
  if (!Array.isArray(items)) throw new Error('No items')
  service.calls++
  return <ul title={labels.get('id')}>{items.map((item) => <li key={item}>{new Date(item * ${n}).toJSON()}</li>)}</ul>
}`
}

function largeApp() {
  const files = {}
  for (let page = 0; page < PAGES; page++) {
    const parts = Array.from(
      { length: MODULES / PAGES },
      (_, index) => page * (MODULES / PAGES) + index,
    )
    for (const n of parts) files[`parts/${n}.jsx`] = moduleText(n)
    files[`app/p${page}/page.jsx`] =
      `${parts.map((n) => `import { Part${n} } from '../../parts/${n}.jsx'`).join('\n')}
export default () => <main>${parts.map((n) => `<Part${n} />`).join('')}</main>`
  }
  return files
}

const row = (results) => ({
  'bare ms': rounded(median(results.bare), 0),
  ratio: rounded(pairedRatio(results['next-checkup'], results.bare)),
})
const clean = (dir) => rmSync(join(dir, '.next'), { recursive: true, force: true })
const database = await startPostgres()
await database.run(SCHEMA)
const apps = { bare: createApp('bare'), 'next-checkup': createApp('next-checkup') }

/** From the spawn to the pages, with the badge on, and a browser's reloads of it after that. */
async function devTimes(dir) {
  clean(dir)
  const env = { DATABASE_URL: database.url }
  const server = await start(dir, { command: 'dev', path: '/posts', env })
  const reloads = []
  for (let n = 0; n < RELOADS; n++) {
    // What the agent does after a response is not left to the next.
    await sleep(150)
    const startedAt = performance.now()
    await server.visit('/posts', { headers: { 'sec-fetch-dest': 'document' } })
    reloads.push(performance.now() - startedAt)
  }
  await server.stop('SIGKILL')
  return { first: server.firstResponseMs, reload: median(reloads) }
}
const dev = await inTurns(ROUNDS, apps, devTimes)
const devRow = (field) =>
  row(
    Object.fromEntries(
      Object.entries(dev).map(([name, all]) => [name, all.map((one) => one[field])]),
    ),
  )
console.table({
  'next dev, spawn to first page': devRow('first'),
  'next dev, a reload': devRow('reload'),
})
await database.stop()

for (const dir of Object.values(apps)) writeFiles(dir, largeApp())
// The shell's `times` adds up the build and all the workers that it waited for.
const builds = await inTurns(ROUNDS, apps, (dir) => {
  clean(dir)
  const script = '"$0" "$1" build > /dev/null && times'
  const printed = execFileSync('bash', ['-c', script, process.execPath, nextBin()], {
    cwd: dir,
    encoding: 'utf8',
    env: { ...process.env, NEXT_TELEMETRY_DISABLED: '1' },
  })
  return [...printed.matchAll(/(\d+)m([\d.]+)s/g)].reduce(
    (sum, [, minutes, seconds]) => sum + (minutes * 60 + Number(seconds)) * 1000,
    0,
  )
})

console.table({
  [`next build CPU, ${MODULES} modules`]: row(builds),
})
