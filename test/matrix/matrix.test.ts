// The packed package on each stack in docs/support.md. CI runs the rows that are marked.
import { execSync } from 'node:child_process'
import { rmSync, writeFileSync } from 'node:fs'
import { basename, delimiter, join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { pack, sandboxPath } from '../../scripts/sandbox.js'
import { createApp, type App, type Server } from '../harness/app.js'
import { startDatabase, type Database } from '../harness/database.js'
import { install, nodePackage } from '../harness/install.js'
import { entriesIn, recorded } from '../harness/journal.js'

const NEXT = { 16: '16.5.2', 15: '15.5' }
const STACKS = [
  { next: 16, bundler: 'turbopack', manager: 'npm', node: 20, with: '' },
  {
    next: 16,
    bundler: 'turbopack',
    manager: 'pnpm',
    node: 24,
    with: 'basePath cacheComponents',
    inCi: true,
  },
  { next: 16, bundler: 'webpack', manager: 'npm', node: 24, with: 'basePath' },
  { next: 16, bundler: 'webpack', manager: 'pnpm', node: 20, with: 'cacheComponents' },
  { next: 15, bundler: 'webpack', manager: 'npm', node: 20, with: '', inCi: true },
  { next: 15, bundler: 'turbopack', manager: 'npm', node: 24, with: 'basePath' },
  { next: 15, bundler: 'webpack', manager: 'pnpm', node: 24, with: '' },
] as const

let tools: string
let database: Database

beforeAll(async () => {
  tools = install('tools', {
    node20: nodePackage('20.19'),
    node24: nodePackage('24'),
    pnpm: '10',
  })
  database = await startDatabase()
})
afterAll(() => database.stop())

describe.each(
  STACKS.map(
    (stack) =>
      [
        `Next ${stack.next}, ${stack.bundler}, ${stack.manager}, Node ${stack.node} ${stack.with}${'inCi' in stack ? ' (CI)' : ''}`,
        stack,
      ] as const,
  ),
)('%s', (_name, stack) => {
  const basePath = stack.with.includes('basePath') ? '/shop' : ''
  const args =
    stack.next === 16
      ? stack.bundler === 'webpack'
        ? ['--webpack']
        : []
      : stack.bundler === 'turbopack'
        ? ['--turbopack']
        : []
  const envOf = (name: string) => ({
    DATABASE_URL: database.url,
    NEXT_CHECKUP_DIR: join(app.dir, `.${name}`),
  })
  let app: App

  beforeAll(() => {
    const dependencies = {
      next: NEXT[stack.next],
      pg: '8.23.1',
      react: '19.3.1',
      'react-dom': '19.3.1',
    }
    const home =
      stack.manager === 'npm'
        ? install(`next${stack.next}`, dependencies)
        : sandboxPath('workspace')
    const config = {
      output: 'standalone',
      basePath,
      outputFileTracingRoot: home,
      ...(stack.with.includes('cacheComponents') && { cacheComponents: true }),
    }
    const files = {
      'next.config.mjs': `import { withCheckup } from 'next-checkup/config'\nexport default withCheckup(${JSON.stringify(config)})`,
      ...(stack.next === 15 && { 'instrumentation-client.js': "import 'next-checkup/badge'" }),
      'vercel.json': JSON.stringify({
        crons: [{ path: `${basePath}/api/job`, schedule: '0 5 * * *' }],
      }),
    }
    if (stack.manager === 'pnpm') rmSync(home, { recursive: true, force: true })
    app = createApp('matrix', files, {
      home,
      node: join(tools, `node_modules/node${stack.node}/bin/node`),
    })
    if (stack.manager === 'npm') return
    app.write(
      'package.json',
      JSON.stringify({
        name: 'web',
        dependencies: { ...dependencies, 'next-checkup': `file:../../${basename(pack(home))}` },
      }),
    )
    writeFileSync(join(home, 'package.json'), '{ "private": true }')
    writeFileSync(join(home, 'pnpm-workspace.yaml'), "packages: ['apps/*']")
    execSync('pnpm install --ignore-scripts --no-frozen-lockfile', {
      cwd: home,
      stdio: 'pipe',
      env: {
        ...process.env,
        PATH: join(tools, 'node_modules/.bin') + delimiter + process.env.PATH,
      },
    })
  })
  afterAll(() => app.remove())

  const constructionsIn = (output: string, worker = '\\S+') =>
    output.match(new RegExp(`^\\s*constructed in ${worker}$`, 'gm'))?.length
  const poolOf = (report: any) => report.singletons.find(({ name }: any) => name === 'Pool')

  /** Its code, the mark on a browser's responses and its endpoint are all the dev server's alone. */
  async function expectBadge(server: Server, isThere: boolean) {
    const page = await server.visit(`${basePath}/posts/1`, {
      headers: { 'sec-fetch-dest': 'document', 'upgrade-insecure-requests': '1' },
    })
    const scripts = await Promise.all(
      Array.from(page.text.matchAll(/<script src="([^"]+)"/g), ([, url]) => server.visit(url!)),
    )
    expect(scripts.length).toBeGreaterThan(0)
    expect(scripts.some(({ text }) => text.includes('next-checkup-badge'))).toBe(isThere)
    const id = /desc="(\w+)/.exec(page.headers.get('server-timing') ?? '')?.[1]
    expect(id !== undefined).toBe(isThere)
    const view = await server.visit(`${basePath}/__next-checkup/view?ids=${id}`, {
      headers: { 'x-next-checkup-badge': '1' },
    })
    expect([view.status, view.text.includes('6 queries')]).toEqual([isThere ? 200 : 404, isThere])
  }

  test('build', async () => {
    const { output } = await app.build({ args, env: envOf('build') })
    expect(poolOf(await app.report(envOf('build')))).toMatchObject({
      constructions: constructionsIn(output),
      location: { file: 'lib/db.js', line: 3 },
    })
    expect(output).not.toMatch(/next-checkup\/dist|⚠ next-checkup/)
  })

  test.each(['start', 'standalone', 'dev'] as const)('%s', async (mode) => {
    const env = envOf(mode)
    const server = await app[mode]({ args: mode === 'dev' ? args : [], env })
    try {
      const { record, findings } = await recorded(
        server,
        env.NEXT_CHECKUP_DIR,
        `${basePath}/posts/1`,
      )
      expect(record).toMatchObject({ route: '/posts/[id]', status: 200 })
      expect(record.queryCount - record.replayedCount).toBe(6)
      expect(findings.filter(({ rule }) => rule === 'n-plus-one-query')).toMatchObject([
        { count: 6, location: { file: 'app/posts/[id]/page.jsx', line: 6 } },
      ])
      await recorded(server, env.NEXT_CHECKUP_DIR, `${basePath}/api/job`)
      await expectBadge(server, mode === 'dev')
    } finally {
      await server.stop()
    }

    const report = await app.report(env)
    // The dev server also starts processes and threads of its own, in which no agent runs.
    expect(poolOf(report)).toMatchObject({
      constructions: constructionsIn(
        server.output(),
        `${entriesIn(env.NEXT_CHECKUP_DIR)[0].writer.pid}.0`,
      ),
      location: { file: 'lib/db.js', line: 3 },
    })
    expect(report.crons).toMatchObject([
      { route: '/api/job', budgetMs: 1000, runsPerMonth: 30, runs: [{ outcome: 'ok' }] },
    ])
    expect(report.findings.map(({ rule }: any) => rule)).toContain('cron-budget')
    const imports = report.coldStarts.flatMap((start: any) => start.imports)
    if (mode === 'dev') expect(report.coldStarts).toEqual([])
    else expect(imports.find(({ name }: any) => name === 'lib/heavy.js')?.ms).toBeGreaterThan(360)
    expect(server.output()).not.toMatch(/⚠ next-checkup|"notice":true/)
  })
})
