// The tour that `npm run demo` gives. Everything that it shows is printed by the real agent.
import { setTimeout as sleep } from 'node:timers/promises'
import { parseArgs } from 'node:util'
import { until } from '../../scripts/processes.js'
import { CRON_SECRET, openShop } from './shop.js'

const PAGES = ['/orders', '/products', '/customers', '/overview']
const WARM_VISITS = 5
const SCHEDULER = { 'user-agent': 'vercel-cron/1.0', authorization: `Bearer ${CRON_SECRET}` }

const { keep } = parseArgs({ options: { keep: { type: 'boolean' } } }).values
const say = (title) => console.log(`\n━━ ${title} ${'━'.repeat(Math.max(3, 84 - title.length))}\n`)
const show = (text) => process.stdout.write(text)
const ms = (value) => `${value.toFixed(value < 10 ? 1 : 0)} ms`

async function showLoops(shop) {
  say('1. next dev: four pages that look fine')
  let quiet = false
  const dev = await shop.serve('dev', (text) => quiet || show(text))
  const paths = PAGES.flatMap((page) => [page, `${page}/fixed`])
  for (const path of paths) await dev.visit(path)

  quiet = true
  for (let round = 0; round < WARM_VISITS; round++) for (const path of paths) await dev.visit(path)
  const routes = await until(async () => {
    const all = JSON.parse(await shop.report('--json')).routes
    return all.every(({ requests }) => requests > WARM_VISITS) && all
  }, 'the journal')

  say('Before and after the fixes')
  const row = (...cells) =>
    console.log(` ${cells[0].padEnd(12)}${cells[1].padStart(12)}${cells[2].padStart(24)}`)
  row('Page', 'Queries', 'Waiting for them')
  for (const page of PAGES) {
    const [slow, fixed] = [page, `${page}/fixed`].map((path) =>
      routes.find(({ route }) => route === path),
    )
    row(
      page,
      `${slow.queries.max} → ${fixed.queries.max}`,
      `${ms(slow.queryMs)} → ${ms(fixed.queryMs)}`,
    )
  }
  return { ...dev, speak: () => (quiet = false) }
}

async function showBuild(shop) {
  say('2. next build: one pool at module level, and one behind singleton()')
  await shop.build(show)
}

async function showProduction(shop) {
  say('3. next start: a cold start, and a cron job close to its limit')
  const startedAt = performance.now()
  const server = await shop.serve('start')
  for (const path of ['/api/invoice', '/api/invoice', '/api/invoice/fixed'])
    await server.visit(path)
  for (const path of ['/api/cron/restock', '/api/cron/restock/fixed'])
    await server.visit(path, SCHEDULER)
  await sleep(200)
  await server.stop()
  console.log(' In production, findings are JSON lines. This is `next-checkup report`:')
  show(await shop.report('--since', `${((performance.now() - startedAt) / 1000).toFixed(1)}s`))
}

console.log('Installing the shop and starting Postgres. The first time takes a minute.')
const shop = await openShop()
const interrupted = new Promise((resolve) => process.on('SIGINT', resolve).on('SIGTERM', resolve))

async function showFix(shop, dev) {
  say('4. Fix a page, and verify it')
  const { findings } = JSON.parse(await shop.report('--json'))
  const { id } = findings.find(({ route }) => route === '/orders')
  console.log(' app/orders/page.tsx now loads its customers with a JOIN, as /orders/fixed does.')
  const undo = shop.replace('app/orders/page.tsx', 'app/orders/fixed/page.tsx')
  console.log(` $ npx next-checkup verify ${id}\n`)
  show(await shop.verify(id, '--url', `${dev.url}/orders`))
  // For whoever browses the shop next.
  undo()
}

async function tour() {
  const dev = await showLoops(shop)
  await showBuild(shop)
  await showProduction(shop)
  await showFix(shop, dev)
  if (!keep) return console.log('\nTo browse the shop and the dashboard: npm run demo -- --keep')

  const dashboard = await shop.dashboard()
  say('Still running. Ctrl+C stops everything')
  console.log(` Shop       ${dev.url}\n Dashboard  ${dashboard.url}\n Edit it in ${shop.dir}\n`)
  dev.speak()
  await interrupted
}

try {
  await Promise.race([tour(), interrupted])
} finally {
  await shop.close()
}
