import { once } from 'node:events'
import { createServer, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { setTimeout as pause } from 'node:timers/promises'
import pg from 'pg'
import { afterAll, expect, onTestFinished, test } from 'vitest'
import { until } from '../../../scripts/processes.js'
import { summarise } from '../../../src/summary/report.js'
import { entriesIn } from '../../harness/journal.js'
import { SECRET, type Bench, type Suite } from '../../harness/suites.js'

const ROUTE = '/pools/[name]'
const OPTIONS = { hangingAfterMs: 500, rules: { 'connection-leak': { idleMs: 500 } } }

/** Calls to `/gates`, which are answered when a test says so. */
const gated: ServerResponse[] = []
const openGates = () => gated.splice(0).forEach((response) => response.end('{}'))
/** For each other path: the sessions that were idle in a transaction meanwhile. */
const idleDuring = new Map<string, number>()

async function sessions({ postgres }: Bench, name: string, state = '%') {
  const { rows } = await postgres.run(
    `SELECT FROM pg_stat_activity WHERE application_name LIKE 'pools-${name}' AND state LIKE '${state}'`,
  )
  return rows.length
}

export default {
  async start(bench) {
    const standIn = createServer(async (request, response) => {
      const [, name] = new URL(request.url!, 'http://localhost').pathname.split('/')
      if (name === 'gates') return void gated.push(response)
      idleDuring.set(name!, await sessions(bench, 'tx%', 'idle in transaction'))
      if (name !== 'beside') await pause(60)
      response.end('{}')
    })
    await once(standIn.listen(0, '127.0.0.1'), 'listening')
    bench.keep({ stop: () => standIn.close().closeAllConnections() })
    return {
      POOLS_API: `http://127.0.0.1:${(standIn.address() as AddressInfo).port}`,
      POOLS_SECRET: SECRET,
      OPTIONS: JSON.stringify({ ...JSON.parse(bench.env.OPTIONS ?? '{}'), ...OPTIONS }),
    }
  },

  tests(served) {
    const ask = (name: string) => served.ask(`/pools/${name}`)
    const at = (name: string, text: string) => {
      const file = `app/pools/${name}.js`
      return { file, line: served.app.lineOf(file, text) }
    }
    const lineOf = (name: string, text: string) => Object.values(at(name, text)).join(':')
    const report = () => summarise(entriesIn(served.journal), Date.now())
    const leaks = () => report().findings.filter(({ rule }) => rule === 'connection-leak')
    const hanging = () => report().hanging.filter(({ route }) => route === ROUTE)
    const eventually = (test: () => unknown) =>
      until(test, () => JSON.stringify({ leaks: leaks(), hanging: hanging() }), 30_000)
    const leaving = new AbortController()

    afterAll(async () => {
      leaving.abort()
      openGates()
      await served.postgres.run(
        "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name IN ('pools-never', 'pools-fine', 'pools-kysely')",
      )
    })

    test('finds the HTTP call inside a transaction, with each library', async () => {
      const { findings, text } = await ask('across')
      const names = ['charges', 'refunds', 'invoices', 'payouts', 'transfers', 'coupons']
      expect(text).toBe('{}')
      expect(names.map((name) => idleDuring.get(name))).toEqual([1, 1, 1, 1, 1, 1])
      expect(findings.filter(({ rule }) => rule === 'long-transaction')).toMatchObject(
        names.map((name) => ({
          severity: 'warn',
          subject: expect.stringContaining(`/${name}`),
          location: at('transactions', `// across ${name}`),
          saving: { connections: 1 },
        })),
      )
    })

    test('is quiet once the calls are outside the transaction', async () => {
      expect((await ask('callFirst')).findings).toEqual([])
      expect([idleDuring.get('first'), idleDuring.get('last')]).toEqual([0, 0])
    })

    test('finds an idle transaction, and does not blame a call that explains little of it', async () => {
      const { findings } = await ask('idle')
      expect(findings.filter(({ rule }) => rule === 'long-transaction')).toMatchObject([
        {
          message: expect.stringContaining('open and idle for'),
          subject: 'SELECT ?',
          location: at('transactions', "the transaction's checkout"),
        },
      ])
    })

    test('is quiet on a call beside the transaction, a slow statement and a busy process', async () => {
      const { record, findings } = await ask('beside')
      expect(record.fetchCount).toBe(1)
      expect(findings.map(({ rule }) => rule)).not.toContain('long-transaction')
    })

    test('shows what hanging requests wait for until they end, and who had the pool', async () => {
      const locker = new pg.Client(served.postgres.url)
      await locker.connect()
      onTestFinished(() => locker.end())
      await locker.query('SELECT pg_advisory_lock(1302)')
      await fetch(`${served.server.url}/pools/stream`, { signal: leaving.signal })
      const holders = [ask('holding'), ask('blocked')]
      await until(
        async () => gated.length > 0 && (await sessions(served, 'full', 'active')),
        'both',
      )
      const waiting = ask('waiting')

      await eventually(() => hanging().length >= 3)
      expect(hanging().toSorted((a, b) => a.waitsFor.localeCompare(b.waitsFor))).toMatchObject([
        { waitsFor: 'connection', poolSize: 2, heldBy: `${lineOf('waits', 'holds one')} (1)` },
        { waitsFor: 'http', call: expect.stringContaining('/gates/') },
        { waitsFor: 'query', call: 'SELECT pg_advisory_xact_lock(?)' },
      ])

      await locker.end()
      const { findings } = await waiting
      const { details } = findings.find(({ rule }) => rule === 'pool-saturation')
      expect(details[0]).toContain(`${lineOf('waits', 'holds one')} (1)`)
      expect(details[0]).toContain(`${lineOf('waits', 'holds the other')} (1)`)
      openGates()
      await Promise.all(holders)
      await eventually(() => hanging().length === 0)
    })

    test('finds the lines that leak, and none that keep a connection on purpose', async () => {
      const quiet = ['released', 'listening', 'locking', 'stillWorking']
      const kept = ['inSingleton', 'keptLazily', 'atModuleLevel']
      for (const name of [...quiet, ...quiet, ...kept]) expect((await ask(name)).text).toBe('{}')
      await served.server.visit('/pools/releasedAfter')
      const unended = ['reserved3', 'reserved4', 'knexUnended', 'kyselyUnended']
      for (const name of [...unended, 'neverReleased', 'neverReleased', 'neverReleased'])
        expect((await ask(name)).text).toBe('{}')
      fetch(`${served.server.url}/pools/neverReleased`, { signal: leaving.signal }).catch(() => {})

      await eventually(() => leaks().some(({ count }) => count === 3) && hanging().length > 0)
      const found = entriesIn(served.journal)
        .flatMap(({ findings }) => findings)
        .filter(({ rule }) => rule === 'connection-leak')
      const byLine = new Map(found.map((one) => [one.location?.line, one.message]))
      const line = (text: string) => at('leaks', text).line
      expect(Object.fromEntries(byLine)).toEqual({
        [line('// never released')]: `${ROUTE} never released 3 connections of a pool of 3`,
        [line('reserved in 3')]: `${ROUTE} never released 1 connection of a pool of 3`,
        [line('reserved in 4')]: `${ROUTE} never released 1 connection of a pool of 3`,
        [line('knex, not')]: `${ROUTE} never ended its transaction on 1 connection of a pool of 3`,
        [line('Kysely, not')]:
          `${ROUTE} never ended its transaction on 1 connection of a pool of 3`,
      })
      expect(leaks()).toHaveLength(5)
      expect(await sessions(served, 'never', 'idle')).toBe(3)
      expect(await sessions(served, 'k%', 'idle in transaction')).toBe(2)
    })

    test('shows the request that the leak keeps waiting, even after its client has left', async () => {
      leaving.abort()
      const heldBy = `${lineOf('leaks', '// never released')} (3)`
      const env = { NEXT_CHECKUP_DIR: served.journal }
      const [text, json] = await Promise.all([
        served.app.cli(['report'], env),
        served.app.report(env),
      ])
      expect(text.stdout).toContain(`waiting for a connection (pool of 3), held by ${heldBy}`)
      expect(json.hanging).toMatchObject([
        { route: ROUTE, method: 'GET', count: 1, waitsFor: 'connection', poolSize: 3, heldBy },
      ])
    })
  },
} satisfies Suite
