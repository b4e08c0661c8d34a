// One app holds several suites, so that all share one build and one dev server. A suite is a file in
// `test/slow/APP`, and the folder of the same name in `test/apps/APP/app`.
import { readdirSync, rmSync } from 'node:fs'
import { basename, join } from 'node:path'
import { afterAll, afterEach, beforeAll, describe, expect } from 'vitest'
import { checkout, prepareSandbox } from '../../scripts/sandbox.js'
import { createApp, sandbox, type App, type Server } from './app.js'
import { startDatabase, type Database } from './database.js'
import { entriesIn, recorded } from './journal.js'

/** Plant it in filters, bodies, keys, paths and headers. No output may hold it, in any case. */
export const SECRET = 'hunter2'

type Env = Record<string, string>

/** Its fields are set once the tests run. */
export interface Bench {
  app: App
  /** The folder whose `node_modules` the app uses. */
  home: string
  /** Shared by all suites, as `DATABASE_URL`. */
  postgres: Database
  env: Env
  /** Has `running` stopped after the last test. */
  keep<Running extends { stop(): unknown }>(running: Running): Running
}

export interface Served extends Bench {
  mode: 'dev' | 'start'
  server: Server
  journal: string
  /** Makes a request, and gives its answer, record and findings. */
  ask(path: string, init?: RequestInit): ReturnType<typeof recorded>
  /** The same build with the agent off. Only in `start`. */
  bare(): Promise<Server>
}

export interface Suite {
  /** Starts its servers, before the build. Returns the app's variables. */
  start(bench: Bench): Promise<Env>
  /** Declares its tests, once for each mode. */
  tests(served: Served): void
}

interface Setting {
  /** The app's folder in `test/apps`. */
  name: string
  bundler?: string
  /** The folder beside it whose `package.json` it needs, if not the common one. */
  dependencies?: string
}

/** `SUITES=mongodb,http` and `SUITE_MODES=dev` narrow a run down. */
export function describeSuites(files: Record<string, Suite>, setting: Setting) {
  const { bundler = '--turbopack', dependencies } = setting
  const chosen = process.env.SUITES?.split(',')
  const modes = (process.env.SUITE_MODES?.split(',') ?? ['start', 'dev']) as Served['mode'][]
  const suites = Object.entries(files)
    .map(([file, suite]) => ({ name: basename(file, '.ts'), suite }))
    .filter(({ name }) => chosen?.includes(name) ?? true)
  const stops: (() => unknown)[] = []
  const bench = {
    keep: (running) => (stops.unshift(() => running.stop()), running),
  } as Bench

  beforeAll(async () => {
    bench.home = dependencies
      ? prepareSandbox(setting.name, join(checkout, 'test/apps', dependencies))
      : sandbox
    const app = (bench.app = createApp(setting.name, {}, { home: bench.home }))
    stops.unshift(app.remove)
    for (const entry of readdirSync(join(app.dir, 'app'), { withFileTypes: true })) {
      if (entry.isDirectory() && chosen && !chosen.includes(entry.name))
        rmSync(join(app.dir, 'app', entry.name), { recursive: true })
    }
    bench.postgres = bench.keep(await startDatabase())
    bench.env = { DATABASE_URL: bench.postgres.url }
    for (const { suite } of suites) Object.assign(bench.env, await suite.start(bench))
  })
  afterAll(async () => {
    for (const stop of stops) await stop()
  })

  describe.each(modes)('next %s', (mode) => {
    const served = Object.create(bench) as Served
    served.mode = mode
    let bare: Promise<Server> | undefined

    beforeAll(async () => {
      const { app, env } = bench
      const journal = (served.journal = join(app.dir, `.journal-${mode}`))
      if (mode === 'start') await app.build({ env, args: [bundler] })
      const server = (served.server = await app[mode]({
        env: { ...env, NEXT_CHECKUP_DIR: journal },
        args: mode === 'dev' ? [bundler] : [],
      }))
      served.ask = (path, init) => recorded(server, journal, path, init)
      served.bare = () => (bare ??= app.start({ env: { ...env, NEXT_CHECKUP: 'off' } }))
    })
    afterAll(async () => {
      await served.server?.stop()
      await (await bare)?.stop()
    })

    for (const { name, suite } of suites) {
      describe(name, () => {
        suite.tests(served)
        afterEach(() => expect(served.server.output()).not.toMatch(/failed and skipped that input/))
        afterAll(() => {
          // The dev server's own log of requests has their URLs.
          const printed = served.server.output().replace(/^ (GET|POST) \/\S+ \d{3} in /gm, '')
          const outputs = JSON.stringify(entriesIn(served.journal)) + printed
          expect(outputs.toLowerCase()).not.toContain(SECRET)
        })
      })
    }
  })
}
