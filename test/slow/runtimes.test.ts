// Each runtime is the real one, from its npm package.
import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { buildSync } from 'esbuild'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { freePort, launch, until } from '../../scripts/processes.js'
import { createApp, runNode, type App, type Server } from '../harness/app.js'
import { install, nodePackage } from '../harness/install.js'
import { recorded } from '../harness/journal.js'

let tools: string
beforeAll(() => {
  tools = install('runtimes', {
    '@oven/bun-linux-x64-baseline': '1.4',
    '@deno/linux-x64-glibc': '2.9',
    '@cloudflare/workerd-linux-64': '1',
    'node20.10': nodePackage('20.10'),
    'node22.11': nodePackage('22.11'),
    node24: nodePackage('24'),
  })
})

/** The fixture, with each of its commands run by `command`. */
function appUnder(command: string): App {
  const node = join(tools, `run-${command.replaceAll(/\W/g, '')}`)
  writeFileSync(node, `#!/bin/sh\nexec ${tools}/node_modules/${command} "$@"\n`, { mode: 0o755 })
  return createApp('runtimes', {}, { node })
}

const noticesIn = (output: string) => output.match(/(?<=⚠ next-checkup).*|.*"notice":true.*/g) ?? []
const unobserved = (lack: RegExp) =>
  expect.stringMatching(new RegExp(`${lack.source}.*, so no request, query.* is observed`))
const answer = (visits: number) => ({ visits, ignored: 'lazily', hasTime: true })

/** Uses all of the package's API through a server, and returns the notices that it printed. */
async function use(server: Server): Promise<string[]> {
  try {
    for (const visits of [1, 2]) {
      const { status, text } = await server.visit('/api/work')
      expect(status, server.output()).toBe(200)
      expect(JSON.parse(text)).toEqual(answer(visits))
    }
    expect((await server.visit('/')).text).toContain('Prerendered lazily')
    expect((await server.visit('/api/fail')).status).toBe(500)
    await server.printed('The error was passed on')
  } finally {
    await server.stop()
  }
  return noticesIn(server.output())
}

describe.each([
  ['Bun', '@oven/bun-linux-x64-baseline/bin/bun --bun', /Bun 1\.4\.\d+ has no/],
  ['Deno', '@deno/linux-x64-glibc/deno run -A --unstable-detect-cjs', /Deno 2\.9\.\d+ has no/],
  ['Node.js 20.10', 'node20.10/bin/node', /Node\.js 20\.10\.\d+ has no process\.getBuiltinModule/],
])('under %s, the app works and gets one notice', (_name, command, lack) => {
  const env = { DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' }
  let app: App
  beforeAll(() => void (app = appUnder(command)))
  afterAll(() => app.remove())

  test('build', async () => {
    const { output } = await app.build({ env })
    expect(noticesIn(output)).toEqual([expect.stringMatching(lack)])
    expect(output).toContain('the build is not checked')
  })

  test.each(['start', 'standalone', 'dev'] as const)('%s', async (mode) => {
    expect(await use(await app[mode]({ env }))).toEqual([unobserved(lack)])
  })
})

test('where only require() of ES modules is missing, only the config is left alone', async () => {
  const app = appUnder('node22.11/bin/node')
  onTestFinished(app.remove)
  expect(noticesIn((await app.build()).output)).toEqual([
    expect.stringMatching(/22\.11\.\d+ cannot require an ES module/),
  ])
  const journal = join(app.dir, '.journal')
  const server = await app.start({ env: { NEXT_CHECKUP_DIR: journal } })
  onTestFinished(async () => void (await server.stop()))
  expect((await recorded(server, journal, '/')).record).toMatchObject({ route: '/', status: 200 })
  expect(await use(server)).toEqual([])
})

describe('built on a supported Node.js', () => {
  let app: App
  beforeAll(async () => {
    app = createApp('runtimes', {}, { node: join(tools, 'node_modules/node24/bin/node') })
    expect(noticesIn((await app.build()).output)).toEqual([])
  })
  afterAll(() => app.remove())

  test('the permission model needs nothing more, but a folder for a journal', async () => {
    const journal = join(app.dir, '.journal')
    const env = { NODE_OPTIONS: '--permission --allow-fs-read=*' }
    expect(await use(await app.standalone({ env }))).toEqual([])
    const denied = { ...env, NEXT_CHECKUP_DIR: journal }
    expect(await use(await app.standalone({ env: denied }))).toEqual([
      expect.stringMatching(/journal.*ERR_ACCESS_DENIED/i),
    ])
    const allowed = { ...denied, NODE_OPTIONS: `${env.NODE_OPTIONS} --allow-fs-write=${app.dir}` }
    const server = await app.standalone({ env: allowed })
    onTestFinished(async () => void (await server.stop()))
    expect((await recorded(server, journal, '/api/work')).record.route).toBe('/api/work')
  })

  test('with frozen intrinsics, the API works and there is one notice', async () => {
    const script =
      "import('./lib/without-next.js').then((app) => app.answer()).then(JSON.stringify).then(console.log)"
    const { stdout, output } = await runNode(app.dir, ['--frozen-intrinsics', '-e', script])
    expect(JSON.parse(stdout)).toEqual(answer(1))
    expect(noticesIn(output)).toEqual([unobserved(/runs with frozen intrinsics/)])
  })

  test('an old Node.js can load each entry of an app, and timeLeft() keeps to the deadline of a host', async () => {
    const script = `
      const { registerCheckup, timeLeft } = require('next-checkup')
      const deadline = new Date(Date.now() + 3_600_000).toISOString()
      globalThis[Symbol.for('@vercel/request-context')] = { get: () => ({ deadline }) }
      Promise.all(['', '/config', '/traces'].map((entry) => import('next-checkup' + entry)))
        .then(() => registerCheckup())
        .then(() => console.log(Math.round(timeLeft() / 600_000)))`
    const node = join(tools, 'node_modules/node20.10/bin/node')
    const { stdout, output } = await runNode(app.dir, ['-e', script], {}, node)
    expect(stdout, output).toBe('6\n')
  })

  // OpenNext gives workerd what Next.js has bundled for Node.js, so the `workerd` export is not used.
  test('in workerd, the entry for Node.js works and gives one notice', async () => {
    buildSync({
      stdin: {
        contents: `import { answer } from './lib/without-next.js'
          export default { fetch: async () => Response.json(await answer()) }`,
        resolveDir: app.dir,
      },
      outfile: join(app.dir, 'worker.js'),
      bundle: true,
      format: 'esm',
      platform: 'node',
      define: { 'process.env.NODE_ENV': '"production"' },
    })
    const port = await freePort()
    app.write(
      'worker.capnp',
      `using Workerd = import "/workerd/workerd.capnp";
      const config :Workerd.Config = (
        services = [(name = "app", worker = (
          modules = [(name = "worker.js", esModule = embed "worker.js")],
          compatibilityDate = "2025-10-01",
          compatibilityFlags = ["nodejs_compat"],
        ))],
        sockets = [(name = "http", address = "127.0.0.1:${port}", http = (), service = "app")],
      );`,
    )
    const workerd = join(tools, 'node_modules/@cloudflare/workerd-linux-64/bin/workerd')
    const server = launch(workerd, ['serve', 'worker.capnp'], { cwd: app.dir })
    onTestFinished(async () => void (await server.stop()))
    const visit = () => fetch(`http://127.0.0.1:${port}`).catch(() => undefined)
    for (const visits of [1, 2]) {
      expect(await (await until(visit, server.output)).json()).toEqual(answer(visits))
    }
    await server.stop()
    expect(noticesIn(server.output())).toEqual([unobserved(/workerd has no/)])
  })
})
