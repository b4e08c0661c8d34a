import { readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join, relative } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { createApp, sandbox, type Server } from './app.js'
import { startDatabase } from './database.js'

const spin = (ms: number) =>
  `const until = performance.now() + ${ms}\nlet rounds = 0\nwhile (performance.now() < until) rounds++\n`

const PARTS = [...'abcdefghijkl']

function planted(name: string, type: 'commonjs' | 'module', code: string) {
  return {
    [`node_modules/${name}/package.json`]: JSON.stringify({ name, version: '1.0.0', type }),
    [`node_modules/${name}/index.js`]: code,
  }
}

/** The `cold` app, with packages that take a known time to load. */
export function createColdApp(files: Record<string, string> = {}) {
  return createApp('cold', {
    ...planted(
      'slow-cjs',
      'commonjs',
      `require('slow-inner')\n${spin(300)}module.exports = () => rounds > 0`,
    ),
    ...planted('slow-inner', 'commonjs', spin(60)),
    ...planted('slow-esm', 'module', `${spin(200)}export const esm = () => rounds > 0`),
    ...planted('slow-bundled', 'module', `${spin(1100)}export const bundled = () => rounds`),
    ...planted('slow-lazy', 'commonjs', spin(150)),
    ...planted('slow-sheets', 'commonjs', `${spin(1100)}exports.toSheet = () => rounds`),
    ...planted('slow-later', 'commonjs', spin(1100)),
    ...Object.fromEntries(
      PARTS.flatMap((part) => [
        [`lib/parts/${part}.cjs`, `${spin(100)}module.exports = '${part}' + rounds`],
        ...Object.entries(planted(`suite-${part}`, 'commonjs', `${spin(100)}exports.${part} = 1`)),
      ]),
    ),
    ...planted(
      'suite',
      'commonjs',
      `module.exports = [${PARTS.map((part) => `require('suite-${part}')`)}]`,
    ),
    'app/api/spread/route.js': `${PARTS.map((part) => `import ${part} from '../../../lib/parts/${part}.cjs'\n`).join('')}export const GET = () => Response.json([${PARTS}])`,
    ...files,
  })
}

const near = (ms: number) =>
  expect.toSatisfy((value: number) => value >= ms * 0.9 && value < ms + 1500)

/** Planted costs against what is reported. Only lower bounds are tight, so a busy machine passes. */
export function describeColdStarts(bundler: string, args: string[]) {
  describe(`cold starts under ${bundler}`, () => {
    const app = createColdApp()
    let runs = 0
    beforeAll(() => app.build({ args }))
    afterAll(() => app.remove())

    async function run(
      mode: 'start' | 'standalone',
      visit: (server: Server) => Promise<unknown>,
      extra = {},
    ) {
      const env = { NEXT_CHECKUP_DIR: join(app.dir, `.journal-${++runs}`), ...extra }
      const server = await app[mode]({ env })
      await visit(server).finally(() => server.stop())
      const { coldStarts, findings } = await app.report(env)
      const of = (route: string) => coldStarts.find((start: any) => start.route === route)
      const alarm = (route: string) =>
        findings.find((found: any) => found.rule === 'cold-start' && found.route === route)
      return { of, alarm, printed: (await app.cli(['report'], env)).stdout }
    }
    const visiting =
      (...paths: string[]) =>
      async (server: Server) => {
        for (const path of paths) expect((await server.visit(path)).status).toBe(200)
        await sleep(100)
      }

    test('the deployment has the line index, and no source map of the app', () => {
      const server = join('.next/standalone', relative(sandbox, app.dir), '.next/server')
      const filesIn = (folder: string) =>
        readdirSync(join(app.dir, folder), { recursive: true }).map(String)
      expect(filesIn(server)).toContain('next-checkup-lines.v2.bin')
      expect(filesIn(server).filter((file) => /chunks.*map$/.test(file))).toEqual([])
      // Turbopack makes maps for every app. webpack makes them only for the index.
      expect(filesIn('.next/server').some((file) => file.endsWith('map'))).toBe(
        bundler !== 'webpack',
      )
    })

    test.each(['start', 'standalone'] as const)(
      '%s names the planted imports in order, and idle time adds nothing',
      async (mode) => {
        let spentMs = performance.now()
        const { of, printed } = await run(mode, async (server) => {
          await sleep(5000)
          await visiting('/api/planted', '/api/planted')(server)
          spentMs = performance.now() - spentMs
        })
        const start = of('/api/planted')
        const planted = start.imports.filter(({ name }: any) =>
          /table|slow-(cjs|esm|inner)/.test(name),
        )
        expect(planted).toMatchObject([
          { name: 'lib/table.js', kind: 'bundled', ms: near(900) },
          { name: 'slow-cjs', kind: 'cjs', ms: near(300) },
          { name: 'slow-esm', kind: 'esm', ms: near(200) },
          { name: 'slow-inner', ms: near(60) },
        ])
        expect(start).toMatchObject({
          kind: 'process',
          prewarmed: false,
          warmMs: expect.any(Number),
        })
        expect(start.phases.loadMs).toBeGreaterThan(1400)
        expect(start.totalMs).toBeLessThan(spentMs - 3000)
        expect(start.warmMs).toBeLessThan(start.totalMs / 2)
        expect(printed).toMatch(/\/api\/planted .* lib\/table.js/)
      },
    )

    test('a request that arrives during register() is the cold start, and a slow handler is none', async () => {
      const { of, alarm } = await run(
        'start',
        visiting('/api/light', '/api/slow', '/api/lazy', '/api/lazy?load'),
        { REGISTER_MS: '4000' },
      )
      expect(of('/api/light')).toMatchObject({
        kind: 'process',
        phases: { registerMs: near(4000) },
      })
      expect(alarm('/api/light').message).toContain('most of all to register()')
      expect(of('/api/slow')).toMatchObject({
        kind: 'route',
        phases: { bootMs: 0, respondMs: near(1200) },
      })
      expect(alarm('/api/slow')).toBeUndefined()
      expect(JSON.stringify(of('/api/lazy'))).not.toContain('slow-lazy')
    })

    test('a route first hit later gets its load time, and a prewarmed instance its label', async () => {
      const env = { AWS_LAMBDA_INITIALIZATION_TYPE: 'provisioned-concurrency' }
      const { of, alarm } = await run('start', visiting('/api/light', '/later'), env)
      expect(of('/api/light').prewarmed).toBe(true)
      expect(of('/later').imports[0]).toMatchObject({ name: 'slow-bundled', ms: near(1100) })
      expect(alarm('/later').message).toContain('importing slow-bundled')
      expect(alarm('/later').location).toEqual({ file: 'app/later/page.jsx', line: 2, column: 1 })
    })

    test('an import is blamed, at its line, only when it explains most of the loss', async () => {
      const paths = ['/api/light', '/api/sheet', '/api/suite', '/api/on-demand', '/api/spread']
      const { alarm } = await run('standalone', visiting(...paths))
      const blames = (name: string, file: string, line: number) => ({
        severity: 'warn',
        message: expect.stringContaining(`importing ${name} (`),
        location: { file, line },
      })
      expect(alarm('/api/sheet')).toMatchObject(blames('slow-sheets', 'lib/download.js', 2))
      expect(alarm('/api/sheet').fix).toContain('await import()')
      // No one of its packages is slow, but the app's one import brings them all.
      expect(alarm('/api/suite')).toMatchObject(blames('suite', 'app/api/suite/route.js', 1))
      expect(alarm('/api/on-demand')).toMatchObject(
        blames('slow-later', 'app/api/on-demand/route.js', 2),
      )
      expect(alarm('/api/on-demand').fix).not.toContain('await import()')

      const { severity, message, fix, location } = alarm('/api/spread')
      expect({ severity, location }).toEqual({ severity: 'info', location: undefined })
      expect(message).toContain('no one import stands out')
      expect(message + fix).not.toContain('lib/parts')
    })

    test('with a damaged index, a slow module is neither lost nor laid to Next.js', async () => {
      const file = join(app.dir, '.next/server/next-checkup-lines.v2.bin')
      const whole = readFileSync(file)
      onTestFinished(() => writeFileSync(file, whole))
      // All but the directory, whose place the file ends with.
      writeFileSync(file, Buffer.from(whole).fill(255, 0, whole.readUInt32LE(whole.length - 4)))
      const { alarm } = await run('start', visiting('/api/light', '/api/sheet'))
      expect(alarm('/api/sheet')).toMatchObject({
        severity: 'info',
        message: expect.stringContaining('one or more modules in .next/server/'),
      })
    })

    test.each(['0', '1500'])(
      'what loads ahead of need counts once, with a register() of %s ms',
      async (REGISTER_MS) => {
        const spawnedAt = performance.now()
        let waitedMs = 0
        const visit = async (server: Server) => {
          await server.visit('/api/light')
          waitedMs = performance.now() - spawnedAt
        }
        const { of } = await run('start', visit, { REGISTER_MS, PRELOAD: '1' })
        expect(of('/api/light').totalMs).toBeLessThan(waitedMs)
      },
    )

    test('the first connection is a phase of its own', async () => {
      const database = await startDatabase()
      const DATABASE_URL = `${database.url}?options=-c%20post_auth_delay%3D3`
      const { of, alarm } = await run('start', visiting('/api/database'), { DATABASE_URL }).finally(
        () => database.stop(),
      )
      expect(of('/api/database').phases.connectMs).toEqual(near(3000))
      expect(alarm('/api/database').fix).toContain('pooler')
    })
  })
}
