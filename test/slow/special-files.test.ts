import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { MANIFEST_FILE } from '../../src/hosts/manifest.js'
import { createApp, type App, type Server } from '../harness/app.js'
import { install } from '../harness/install.js'
import { FILES, ROUTES } from '../harness/special-files.js'

const NOTICE = /⚠ next-checkup|"notice":true|next-checkup\/dist/
const routeTable = (printed: string) =>
  /Route \(app\)[^]*?ƒ +\(Dynamic\)/.exec(printed)![0].replace(/ \(\d+ ms\) */g, '')

let home: string
beforeAll(() => {
  home = install('special-files', {
    '@next/mdx': '16',
    next: '16.5.2',
    react: '19.3.1',
    'react-dom': '19.3.1',
  })
})

describe.each(['--turbopack', '--webpack'])('an app with every special file, %s', (bundler) => {
  const args = [bundler]
  let app: App
  let bare: string
  let printed: string
  let routes: typeof ROUTES

  beforeAll(async () => {
    app = createApp(undefined, FILES, { home })
    bare = (await app.build({ args })).output
    const hashOf = (route: string) => new RegExp(route.replace(/#.*/, '(\\w+)')).exec(bare)![1]!
    routes = ROUTES.map((served) => {
      if (!served.route.includes('#')) return served
      const fill = (text: string) => text.replace('#', hashOf(served.route))
      return { ...served, route: fill(served.route), url: fill(served.url) }
    })
    const { code, output } = await app.cli(['init'])
    expect(code, output).toBe(0)
    printed = (await app.build({ args })).output
  })
  afterAll(() => app.remove())

  test('builds the same routes, with no notice', () => {
    expect(routeTable(printed)).toBe(routeTable(bare))
    expect(printed).toContain('next-checkup: 0 singletons, no findings')
    expect(printed).not.toMatch(NOTICE)
  })

  test('has the source file of each route in the manifest', () => {
    expect(JSON.parse(app.read(`.next/${MANIFEST_FILE}`)).routes).toEqual({
      ...Object.fromEntries(routes.map(({ route, file }) => [route, { file }])),
      '/_app': { file: 'pages/_app.jsx' },
      '/_document': { file: 'pages/_document.jsx' },
      '/_error': { file: 'pages/_error.jsx' },
      // Next's own entries.
      '/_not-found': {},
      ...(bundler === '--turbopack' && { '/_global-error': {} }),
    })
  })

  async function visitAll(server: Server) {
    try {
      for (const { url, status } of [
        ...routes.filter((served) => served.url),
        { url: '/file.txt', status: 200 },
        { url: '/_private', status: 404 },
      ]) {
        expect.soft((await server.visit(url)).status, url).toBe(status)
      }
    } finally {
      await server.stop()
    }
    expect(server.output()).not.toMatch(NOTICE)
  }

  test.each(['start', 'dev'] as const)(
    'serves each route in %s',
    { timeout: 600_000 },
    async (mode) => {
      const env = { NEXT_CHECKUP_DIR: `.${mode}` }
      await visitAll(await app[mode]({ env, args: mode === 'dev' ? args : [] }))
      const report = await app.report(env)
      expect(report.findings.filter(({ rule }: any) => rule !== 'cold-start')).toEqual([])
      const seen = report.routes.map(({ route }: any) => route)
      const dynamic = [
        '/photos/[id]',
        '/photos/[id]/opengraph-image',
        '/_status',
        '/api/edge',
        '/old/[id]',
        '/api/old',
      ]
      expect(seen).toEqual(expect.arrayContaining(dynamic))
    },
  )

  test('scans clean', async () => {
    const { code, stdout, output } = await app.cli(['scan', '--json'])
    expect(JSON.parse(stdout).findings).toEqual([])
    expect([code, output]).toEqual([0, stdout])
  })
})
