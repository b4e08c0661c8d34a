import { createHash } from 'node:crypto'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { until } from '../../scripts/processes.js'
import { createApp, type Server } from '../harness/app.js'
import { startDatabase, type Database } from '../harness/database.js'

const app = createApp('build', { 'own preload.cjs': "process.env.FROM_PRELOAD = 'preloaded'" })
const output = join(app.dir, 'build output')
let database: Database
let env: Record<string, string>

beforeAll(async () => {
  database = await startDatabase()
  env = { DATABASE_URL: database.url, NODE_OPTIONS: `--require "${app.dir}/own preload.cjs"` }
})

afterAll(async () => {
  await database.stop()
  app.remove()
})

const ofRule = (report: any, rule: string) =>
  report.findings.filter((found: any) => found.rule === rule)
const routeTable = (printed: string) => /Route \(app\)[^]*?ƒ {2}\(Dynamic\)/.exec(printed)![0]

function clientFiles() {
  const files = readdirSync(join(output, 'static'), { recursive: true, withFileTypes: true })
  return files
    .filter((file) => file.isFile())
    .map(
      (file) =>
        `${file.name} ${createHash('sha1')
          .update(readFileSync(join(file.parentPath, file.name)))
          .digest('hex')}`,
    )
    .sort()
}

/** Sends the requests that tell a leaked client from its look-alikes. */
async function makeClients(server: Server) {
  for (const n of [1, 2, 3, 4]) {
    for (const path of ['/api/leak', '/api/closed', `/api/tenant?tenant=t${n}`]) {
      expect((await server.visit(path)).status).toBe(200)
    }
  }
  await server.printed('client-per-request')
}

const CLIENT_START = 'export function onRouterTransitionStart() {}\n'
let bare: { table: string; client: string[] }

test('with instrumentation.ts alone, pg pools are counted', async () => {
  const own = { ...env, UNWRAPPED: '1', NEXT_CHECKUP_DIR: '.unwrapped' }
  app.write('instrumentation-client.js', CLIENT_START)
  bare = { table: routeTable((await app.build({ env: own })).output), client: clientFiles() }
  const server = await app.start({ env: own })
  await makeClients(server).finally(() => server.stop())

  const report = await app.report(own)
  expect(report.findings).toMatchObject([
    {
      rule: 'client-per-request',
      route: '/api/leak',
      location: { file: 'app/api/leak/route.js', line: 4 },
    },
  ])
  expect(
    report.singletons.map((row: any) => [row.location.file, row.constructions]).sort(),
  ).toEqual(['closed', 'leak', 'tenant'].map((name) => [`app/api/${name}/route.js`, 4]))
})

describe('a wrapped build', () => {
  let printed: string
  let statements: string[]
  let report: any
  beforeAll(async () => {
    // The config adds the badge in dev only, and so does this line of `init`'s.
    app.write('instrumentation-client.js', `import 'next-checkup/badge'\n${CLIENT_START}`)
    statements = await database.statementsDuring(
      async () => (printed = (await app.build({ env })).output),
    )
    report = await app.report()
  })

  test("keeps the route table, the client bundles and the user's own settings", () => {
    expect(routeTable(printed)).toBe(bare.table)
    expect(clientFiles()).toEqual(bare.client)
    expect(bare.client.filter((file) => file.includes('.map '))).toEqual([])
    const cached = readdirSync(join(output, 'server'), { recursive: true }).find((file) =>
      String(file).endsWith('1.html'),
    )
    expect(readFileSync(join(output, 'server', String(cached)), 'utf8')).toMatch(
      /from the own loader.*preloaded/,
    )
  })

  test('checks each prerendered page for N+1', () => {
    const line = app.lineOf('app/posts/[id]/page.jsx', 'pool.query')
    expect(ofRule(report, 'n-plus-one-query')).toMatchObject([
      {
        route: '/posts/[id]',
        count: 6,
        occurrences: 2,
        location: { file: 'app/posts/[id]/page.jsx', line },
      },
    ])
    expect(report.routes).toMatchObject([
      { route: '/posts/[id]', requests: 4, queries: { min: 2, max: 6 } },
    ])
    expect(statements).toHaveLength(16)
    expect(printed).toContain('Prerendering /posts/[id] ran one query 6 times')
  })

  test('counts aliased clients and listed names, and adds up the connections', () => {
    expect(report.singletons.map(({ name }: any) => name).sort()).toEqual([
      'Pool',
      'Store',
      'createMailer',
    ])
    expect(ofRule(report, 'duplicate-singleton')).toEqual([])
    // Next.js gives the pages to one worker or to both, whichever is free.
    const { workers } = report.singletons.find(({ name }: any) => name === 'Pool')
    expect(ofRule(report, 'connection-capacity')).toMatchObject([
      {
        count: 120 * workers,
        details: [expect.stringContaining(`× 1 copy × 120 connections = ${120 * workers}`)],
        location: { file: 'lib/db.js', line: 3 },
      },
    ])
  })

  test('in production, tells leaks and races from clients that are closed or kept', async () => {
    const own = { ...env, NEXT_CHECKUP_DIR: '.wrapped' }
    const server = await app.start({ env: own })
    await Promise.all([1, 2, 3].map(() => server.visit('/api/race')))
    expect((await server.visit('/api/session')).status).toBe(500)
    expect((await server.visit('/api/session?other')).status).toBe(500)
    await makeClients(server).finally(() => server.stop())

    const { findings } = await app.report(own)
    expect(
      findings.map(({ rule, location }: any) => `${rule} ${location.file}:${location.line}`).sort(),
    ).toEqual([
      'client-per-request app/api/leak/route.js:4',
      'duplicate-singleton app/api/race/route.js:8',
      'request-error app/api/session/route.js:6',
    ])
    expect(findings[0].message).toContain(
      '/api/session failed with TypeError: it likely reads a session that is null',
    )
  })
})

test('worker threads are reached, an earlier build adds nothing, and failOn fails the build', async () => {
  const { code, output: printed } = await app.tryBuild({
    env: { ...env, THREADS: '1', FAIL_ON: 'warn' },
  })
  expect(printed).toContain('next-checkup fails this build: 2 findings at or above "warn"')
  expect(code).toBe(1)
  const { singletons, routes } = await app.report()
  expect(routes).toMatchObject([{ route: '/posts/[id]', requests: 4 }])
  expect([[1], [1, 1]]).toContainEqual(
    singletons.find(({ name }: any) => name === 'Pool').perWorker,
  )
})

test.each([
  ['instrumentation.ts alone', '1'],
  ['the loader', ''],
])(
  'in dev, with %s, reloads are told from leaks, and a fix ends the warning',
  async (_how, UNWRAPPED) => {
    const original = app.read('lib/db.js')
    const server = await app.dev({ env: { ...env, UNWRAPPED } })
    async function edit(text: string, mark: string) {
      app.write('lib/db.js', `${text}console.log('${mark}')\n`)
      await until(
        async () => (await server.visit('/posts/3')) && server.output().includes(mark),
        mark,
      )
    }
    try {
      for (const n of [1, 2, 3, 4]) await edit(original, `edit ${n}`)
      await server.printed('Pool was constructed 4 times in one process, again after a hot reload')
      expect(server.output()).not.toContain('client-per-request')

      const mended = original
        .replace(/new Connections.*/, "singleton('db', () => $&)")
        .replace('\n', "; import { singleton } from 'next-checkup'\n")
      await edit(mended, 'mended')
      await makeClients(server)
      expect(server.output().split('mended').at(-1)).not.toContain('duplicate-singleton  Pool')
    } finally {
      await server.stop()
      app.write('lib/db.js', original)
    }
  },
)

test('a null session in the root layout is explained after the failed build', async () => {
  app.write(
    'app/layout.jsx',
    `import { getSession } from '../lib/session.js'

export default async function Layout({ children }) {
  const session = await getSession()
  return <html lang={session.user.language}><body>{children}</body></html>
}
`,
  )
  const { code, output: printed } = await app.tryBuild({ env })
  expect(code).toBe(1)
  const summary = printed.slice(printed.indexOf(' next-checkup: '))
  expect(summary).toMatch(/prerender-error {2}Prerendering \S+ failed with TypeError/)
  expect(summary).toContain('app/layout.jsx:5:')
  expect(summary).toContain('The root layout also renders for /_not-found')
  expect(summary).not.toContain('Cannot read properties')
  expect(ofRule(await app.report(), 'prerender-error')[0].location).toMatchObject({
    file: 'app/layout.jsx',
    line: 5,
  })
})
