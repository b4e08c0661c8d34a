import { cpSync, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { until } from '../../scripts/processes.js'
import { checkout, prepareSandbox, sandboxPath } from '../../scripts/sandbox.js'
import { runNode, serve, type Server } from '../harness/app.js'
import { launchBrowser } from '../harness/browser.js'
import { jsonLines, NOT_WAITED_MS, useHostsApp } from '../harness/hosts-app.js'
import { entriesIn, recorded } from '../harness/journal.js'

const hosts = useHostsApp(() =>
  prepareSandbox('hosts', join(checkout, 'test/apps/hosts-dependencies')),
)
const LOOP = { rule: 'n-plus-one-query' }
const HOUR = 3_600_000

/** The exit code, which is null if the signal itself ended the process. */
async function endWith(server: Server, signal: string) {
  process.kill(server.pid!, signal)
  try {
    await until(() => !server.isRunning(), `the end after ${signal}`, NOT_WAITED_MS)
    return await server.exited
  } finally {
    await server.stop('SIGKILL')
  }
}

describe('signals', () => {
  const custom = (LISTENER: string, WHEN: string, more = {}) =>
    serve(hosts.app.dir, ['server.cjs'], { ...hosts.exporting(), LISTENER, WHEN, ...more })

  test.each([
    ['nobody', 'before', 'SIGTERM', null],
    ['signal-exit 3', 'before', 'SIGTERM', null],
    ['signal-exit 3', 'after', 'SIGINT', null],
    ['signal-exit 4', 'before', 'SIGINT', null],
    ['signal-exit 4', 'before', 'SIGTERM', null],
    ['signal-exit 4', 'after', 'SIGTERM', null],
    ['a handler that exits', 'before', 'SIGTERM', 9],
    ['a handler that closes', 'after', 'SIGINT', 8],
  ])(
    'a custom server where %s listens %s the agent starts ends on %s as it does without it',
    async (listener, when, signal, code) => {
      for (const NEXT_CHECKUP of ['off', 'on']) {
        const server = await custom(listener, when, { NEXT_CHECKUP })
        await server.visit('/api/work?loop')
        await server.visit('/api/work?fetch')
        if (NEXT_CHECKUP === 'on') await server.printed(LOOP.rule)
        expect([NEXT_CHECKUP, await endWith(server, signal)]).toEqual([NEXT_CHECKUP, code])
        expect(server.output().includes('cleaned up')).toBe(listener.startsWith('signal-exit'))
      }
    },
  )

  test("a custom server's app.close() sends the last export", async () => {
    const server = await custom('a handler that closes', 'before')
    await server.visit('/api/work?loop&fetch&after')
    expect(await endWith(server, 'SIGTERM')).toBe(8)
    expect(hosts.exportedQueries('/api/work')).toMatchObject({ count: 1, sum: 9 })
  })

  test('so does closing only its HTTP server', async () => {
    const server = await custom('a handler that closes only HTTP', 'before')
    // The export that a first finding prompts, and with it the loading of the exporter.
    await server.visit('/api/work?loop')
    await until(() => hosts.exportedQueries('/api/work'), 'the first export')
    await server.visit('/api/work?loop')
    expect(await endWith(server, 'SIGTERM')).toBe(7)
    expect(hosts.exportedQueries('/api/work')).toMatchObject({ count: 2 })
  })

  test('standalone output sends it on SIGINT, without waiting for an endless loop', async () => {
    const server = await hosts.app.standalone({ env: hosts.exporting() })
    await server.visit('/api/work?loop&endless')
    expect(await endWith(server, 'SIGINT')).toBe(130)
    expect(hosts.exportedQueries('/api/work').sum).toBeGreaterThan(6)
    expect(hosts.requests()).toMatchObject([{ findings: [LOOP] }])
  })

  test('a collector that hangs does not keep next start up', async () => {
    hosts.receiver.answerWith('hang')
    const env = { ...hosts.exporting(), OTEL_EXPORTER_OTLP_TIMEOUT: '600000' }
    const server = await hosts.app.start({ env })
    await server.visit('/api/work?loop&fetch')
    expect(await endWith(server, 'SIGTERM')).toBe(143)
    expect(hosts.requests()).toMatchObject([{ findings: [LOOP] }])
  })

  test("with NEXT_MANUAL_SIG_HANDLE, the signal is the app's alone", async () => {
    const env = { ...hosts.exporting(), NEXT_MANUAL_SIG_HANDLE: 'true' }
    const unhandled = await hosts.app.start({ env })
    await unhandled.visit('/api/work')
    expect(await endWith(unhandled, 'SIGTERM')).toBe(null)

    hosts.app.write('handler.cjs', "process.on('SIGTERM', () => process.exit(9))")
    const handled = await hosts.app.start({ env: { ...env, NODE_OPTIONS: '-r ./handler.cjs' } })
    await handled.visit('/api/work?loop&fetch')
    expect(await endWith(handled, 'SIGTERM')).toBe(9)
    expect(hosts.requests().at(-1)).toMatchObject({ findings: [LOOP] })
  })
})

test('a server follows calls that nobody awaits, but not for ever', async () => {
  const server = await hosts.app.start({ env: hosts.env() })
  try {
    await server.visit('/api/work?unawaitedLoop')
    await server.visit('/api/work?fetchAfter')
    await until(() => hosts.requests().length === 2, 'both records', 120_000)
    expect(hosts.requests()).toMatchObject([
      { record: { queryCount: 6 }, findings: [LOOP] },
      { record: { fetchCount: 1 } },
    ])
  } finally {
    await server.stop()
  }
})

describe("the system's clock", () => {
  /** Moves the time of day of one process, and leaves its monotonic clock alone, as sleep does. */
  function movableClock() {
    const library = readdirSync('/usr/lib')
      .map((folder) => join('/usr/lib', folder, 'faketime/libfaketimeMT.so.1'))
      .find((file) => existsSync(file))
    if (!library) throw new Error('These tests need libfaketime: install it.')
    const file = join(hosts.journal, 'clock')
    const set = (hours: number) => writeFileSync(file, `${hours < 0 ? '' : '+'}${hours}h`)
    set(0)
    const env = {
      LD_PRELOAD: library,
      FAKETIME_TIMESTAMP_FILE: file,
      FAKETIME_NO_CACHE: '1',
      FAKETIME_DONT_FAKE_MONOTONIC: '1',
    }
    return { set, env }
  }
  const hoursOff = (time: number) => Math.round((time - Date.now()) / HOUR) + 0

  test('records and log lines follow it across a sleep, so --since finds them', async () => {
    const clock = movableClock()
    clock.set(-5)
    const server = await hosts.app.start({ env: { ...hosts.env(), ...clock.env } })
    await recorded(server, hosts.journal, '/links')
    clock.set(0)
    await recorded(server, hosts.journal, '/api/work?loop')
    const run = server.visit('/api/job?outlive').catch(() => {})
    await until(() => entriesIn(hosts.journal).some(({ record }) => record.job), 'the run')
    const { stdout } = await hosts.app.cli(['report', '--json', '--since', '1h'], hosts.env())
    await server.stop('SIGKILL')
    await run

    expect(hosts.requests().map(({ at, record }) => [at, record.startedAt].map(hoursOff))).toEqual([
      [-5, -5],
      [0, 0],
    ])
    expect(hoursOff(jsonLines(server.output()).find(({ rule }) => rule === LOOP.rule).time)).toBe(0)
    expect(JSON.parse(stdout)).toMatchObject({
      routes: [{ route: '/api/work' }],
      crons: [{ runs: [{ outcome: 'running' }] }],
    })
  })

  test("the platform's deadline holds in an instance that was frozen for hours", async () => {
    const clock = movableClock()
    hosts.app.write(
      'thaw.cjs',
      "require('node:fs').writeFileSync(process.env.FAKETIME_TIMESTAMP_FILE, '+5h')",
    )
    const args = ['-r', './thaw.cjs', 'platform.cjs', 'app/api/job/route', '/api/job']
    const { output } = await runNode(hosts.app.dir, args, { ...hosts.env(), ...clock.env })
    const timeLeft = Number(
      jsonLines(output)
        .find(({ url }) => url)
        .body.split('\r\n\r\n')[1],
    )
    expect(timeLeft).toBeGreaterThan(0)
    expect(timeLeft).toBeLessThanOrEqual(60_100)
  })

  test('exported samples follow it forward, and never run backward', async () => {
    const clock = movableClock()
    const env = { ...hosts.exporting(), ...clock.env, OTEL_METRIC_EXPORT_INTERVAL: '200' }
    const server = await hosts.app.start({ env })
    const times: number[] = []
    try {
      for (const hours of [0, 3, -3]) {
        clock.set(hours)
        await server.visit('/api/work')
        await until(() => hosts.exportedQueries('/api/work')?.count > times.length, 'an export')
        times.push(Number(hosts.exportedQueries('/api/work').timeUnixNano) / 1e6)
      }
    } finally {
      await server.stop()
    }
    expect(times.map(hoursOff)).toEqual([0, 3, 3])
    expect(times[2]).toBeGreaterThan(times[1]!)
  })

  test('a Date that the app fakes changes no record', async () => {
    hosts.app.write('fake-date.cjs', 'Date.now = () => 946684800000')
    const env = { ...hosts.env(), NODE_OPTIONS: '-r ./fake-date.cjs' }
    const server = await hosts.app.start({ env })
    const { record } = await recorded(server, hosts.journal, '/api/work').finally(server.stop)
    expect(hoursOff(record.startedAt)).toBe(0)
  })
})

test("Chromium's prefetches are counted apart from its visits", async () => {
  const server = await hosts.app.start({ env: hosts.exporting() })
  const browser = await launchBrowser()
  const of = (route: string) => hosts.requests().filter(({ record }) => record.route === route)
  const summary = async (route: string) =>
    (await hosts.app.report(hosts.env())).routes.find((one: any) => one.route === route)
  const baseline = async (...flags: string[]) =>
    hosts.app.cli(
      ['report', '--baseline', join(hosts.journal, 'known.json'), ...flags],
      hosts.env(),
    )
  try {
    const page = await browser.newPage()
    await page.goto(`${server.url}/legacy/1`)
    await until(() => of('/legacy/[id]').length === 2, "the Pages Router's prefetch")
    await page.goto(`${server.url}/links`)
    const { findings } = await until(
      () => of('/items/[id]').find((entry) => entry.findings.length > 0),
      "the App Router's prefetch",
    )
    expect(findings).toMatchObject([
      { ...LOOP, route: '/items/[id]', message: expect.stringMatching(/^A prefetch of \/items/) },
    ])
    expect(await summary('/items/[id]')).toMatchObject({ requests: 0 })
    await baseline('--update-baseline')

    await page.goto(`${server.url}/items/1`)
    await page.getByText('The item').waitFor()
  } finally {
    await browser.close()
    await server.stop()
  }

  expect(await summary('/legacy/[id]')).toMatchObject({ requests: 1, prefetches: 1 })
  const prefetches = of('/items/[id]').length - 1
  expect(await summary('/items/[id]')).toMatchObject({
    requests: 1,
    prefetches,
    queries: { min: 7, max: 7 },
  })
  expect(hosts.exportedQueries('/items/[id]')).toMatchObject({ count: 1, sum: 7 })
  expect(hosts.receiver.point('db.client.operation.duration').count).toBe(13)
  // The visit's loop is the one that the prefetch showed, and its count has not grown from 0.
  expect((await baseline()).output).not.toMatch(/n-plus-one|query-budget/)

  const { stdout } = await hosts.app.cli(['report'], hosts.env())
  expect(stdout).toMatch(/Requests +Prefetches/)
  expect(stdout).toMatch(new RegExp(`/items/\\[id\\] +1 +${prefetches} +7 `))
  await hosts.app.cli(['report', '--html', 'report.html'], hosts.env())
  expect(hosts.app.read('report.html')).toMatch(/1 request · [^<]* · 1 prefetch</)
})

describe("under OpenNext's aws-lambda wrapper, which answers only once waitUntil is done", () => {
  // Outside the sandbox, so that no package is found by looking further up.
  const deployed = sandboxPath('lambda')
  beforeAll(async () => {
    const bin = join(sandboxPath('hosts'), 'node_modules/@opennextjs/aws/dist/index.js')
    const { code, output } = await runNode(hosts.app.dir, [bin, 'build'])
    expect(code, output).toBe(0)
    rmSync(deployed, { recursive: true, force: true })
    const built = join(hosts.app.dir, '.open-next/server-functions/default')
    cpSync(built, deployed, { recursive: true, verbatimSymlinks: true })
  })
  afterAll(() => rmSync(deployed, { recursive: true, force: true }))

  async function invoke(urls: string[], env: Record<string, string>) {
    const { output } = await runNode(deployed, [join(hosts.app.dir, 'lambda.mjs'), ...urls], env)
    const answers = jsonLines(output).filter(({ url }) => url)
    expect(answers, output).toMatchObject(urls.map((url) => ({ url, statusCode: 200 })))
    return { output, answers }
  }

  test('unawaited calls hold no response, and every record gets out', async () => {
    const urls = ['/api/work?loop&fetch&after', '/api/legacy?loop&query', '/items/1']
    const { answers, output } = await invoke(urls, hosts.exporting())
    expect(answers.at(-1).idleMs).toBeLessThan(NOT_WAITED_MS)
    expect(hosts.requests()).toMatchObject(
      [9, 7, 7].map((queryCount) => ({ record: { queryCount }, findings: [LOOP] })),
    )
    expect(jsonLines(output).filter(({ rule }) => rule === LOOP.rule)).toHaveLength(3)
    // For old versions of Next.js, OpenNext marks every request as a prefetch.
    expect(hosts.exportedQueries('/items/[id]')).toMatchObject({ count: 1, sum: 7 })
  })

  test('a collector that hangs does not hold one response after another', async () => {
    hosts.receiver.answerWith('hang')
    const env = { ...hosts.exporting(), OTEL_EXPORTER_OTLP_TIMEOUT: '600000' }
    const { answers, output } = await invoke(Array(30).fill('/api/work'), env)
    expect(answers.at(-1).idleMs).toBeLessThan(NOT_WAITED_MS)
    expect(output.match(/An export took over 1 s/g)).toHaveLength(1)
    expect(hosts.requests()).toHaveLength(30)
  })
})
