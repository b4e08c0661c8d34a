// What `scan` claims, against what Next.js really does with the same files.
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { REMOVED_KEYS } from '../../src/detectors/source/next-16-migration.js'
import { createApp, sandbox, type App, type Server } from '../harness/app.js'
import { launchBrowser } from '../harness/browser.js'

const LAYOUT = {
  'app/layout.jsx': 'export default ({ children }) => <html><body>{children}</body></html>',
}
const PAGE = 'export default function Page() { return <p>page</p> }'
const DYNAMIC = "export const dynamic = 'force-dynamic'\n"

const rulesIn = async (app: App): Promise<any[]> =>
  JSON.parse((await app.cli(['scan', '--json'])).stdout).findings

test.each([
  ['route-structure', { 'app/(a)/x/page.jsx': PAGE, 'app/(b)/x/page.jsx': PAGE }, /same path/],
  [
    'route-structure',
    { 'app/page.jsx': PAGE, 'app/x/page.jsx': PAGE, 'app/@side/page.jsx': PAGE },
    /missing a matching page or default/,
  ],
  [
    'server-action-directive',
    { 'app/page.jsx': `import './a'\n${PAGE}`, 'app/a.js': "'use server'\nexport function a() {}" },
    /must be async/,
  ],
  [
    'server-action-directive',
    { 'app/page.jsx': `import 'react'\n'use server'\n${PAGE}` },
    /top of the file/,
  ],
  ['error-boundary', { 'app/page.jsx': PAGE, 'app/error.jsx': PAGE }, /must be a Client Component/],
  [
    'client-api-on-server',
    { 'app/page.jsx': "import { useState } from 'react'\nexport default () => useState()" },
    /useState/,
  ],
  [
    'nullable-session',
    {
      'app/page.jsx':
        'const getSession = async () => null\nexport default async () => (await getSession()).user',
    },
    /reading 'user'/,
  ],
])('%s: the build fails too (%#)', async (rule, files, message) => {
  const app = createApp(undefined, { ...LAYOUT, ...files })
  onTestFinished(app.remove)
  expect(await rulesIn(app)).toContainEqual(expect.objectContaining({ rule }))
  expect(await app.tryBuild()).toMatchObject({ code: 1, output: expect.stringMatching(message) })
})

test("next-16-migration: Next's own schema refuses each removed key", () => {
  const { configSchema } = createRequire(join(sandbox, 'package.json'))(
    'next/dist/server/config-schema',
  )
  const accepted = Object.keys(REMOVED_KEYS).filter((key) => {
    const config = key.split('.').reduceRight((value: unknown, name) => ({ [name]: value }), true)
    const { error } = configSchema.safeParse(config)
    return !JSON.stringify(error?.issues ?? []).includes('unrecognized_keys')
  })
  // This one has a loose schema, and its three old keys are simply never read.
  expect(accepted.filter((key) => !key.startsWith('devIndicators'))).toEqual([])
})

describe('mistakes that pass the build', () => {
  const app = createApp('scan-not-found', {
    'app/params/[id]/page.jsx': 'export default ({ params }) => <h1>{String(params.id)}</h1>',
    'app/cookies/page.jsx': `import { cookies } from 'next/headers'\n${DYNAMIC}export default () => cookies().get('a')`,
    'app/prop/page.jsx': `import { Box } from './box'\n${DYNAMIC}export default () => <Box make={() => 1} />`,
    'app/prop/box.jsx': "'use client'\nexport const Box = () => null",
    'app/window/page.jsx': `${DYNAMIC}export default () => window.name`,
    'app/router/layout.jsx': `${DYNAMIC}export default ({ children }) => children`,
    'app/router/page.jsx':
      "'use client'\nimport { useRouter } from 'next/router'\nexport default () => useRouter().asPath",
    'app/env/page.jsx':
      "'use client'\nexport default () => <button onClick={() => (document.title = `is ${process.env.HOME}`)}>go</button>",
    'app/image/page.jsx': `import Image from 'next/image'\nexport default () => <Image src="https://cdn.test/a.png" width={9} height={9} alt="" />`,
    'app/effect/layout.jsx':
      "'use client'\nimport { useEffect } from 'react'\nimport Link from 'next/link'\nexport default function Layout({ children }) {\nuseEffect(() => void (document.title = location.pathname), [])\nreturn <><Link id=\"on\" href=\"/effect/b\">on</Link>{children}</>\n}",
    'app/effect/[name]/page.jsx':
      'export default async ({ params }) => <h1>{(await params).name}</h1>',
    'app/api/job/route.js':
      "export const dynamic = 'force-static'\nexport const GET = () => new Response(String(Math.random()))",
    'vercel.json': '{ "crons": [{ "path": "/api/job", "schedule": "0 5 * * *" }] }',
    'proxy.js':
      'export function proxy(request) { console.log(`proxied ${request.nextUrl.pathname}`) }',
  })
  let server: Server
  let browser: Awaited<ReturnType<typeof launchBrowser>>
  let findings: any[]
  beforeAll(async () => {
    findings = await rulesIn(app)
    await app.build()
    ;[server, browser] = await Promise.all([app.start(), launchBrowser()])
  })
  afterAll(async () => {
    await Promise.all([server.stop(), browser.close()])
    app.remove()
  })
  const expectFound = (rule: string, file: string) =>
    expect(findings).toContainEqual(
      expect.objectContaining({ rule, location: expect.objectContaining({ file }) }),
    )

  test.each([
    ['sync-request-api', 'cookies'],
    ['non-serializable-prop', 'prop'],
    ['client-api-on-server', 'window'],
    ['pages-router-import', 'router'],
  ])('%s: /%s is a 500', async (rule, name) => {
    expectFound(rule, `app/${name}/page.jsx`)
    expect((await server.visit(`/${name}`)).status).toBe(500)
  })

  test('params are undefined, the image is refused, the job never runs and the proxy runs for scripts', async () => {
    expectFound('sync-request-api', 'app/params/[id]/page.jsx')
    const { text } = await server.visit('/params/7')
    expect(text).toContain('<h1>undefined</h1>')
    expectFound('image-config', 'app/image/page.jsx')
    expect(
      (await server.visit('/_next/image?url=https%3A%2F%2Fcdn.test%2Fa.png&w=32&q=75')).text,
    ).toContain('not allowed')
    expectFound('cron-config', 'app/api/job/route.js')
    expectFound('cron-unauthenticated', 'app/api/job/route.js')
    expect((await server.visit('/api/job')).text).toBe((await server.visit('/api/job')).text)
    expectFound('proxy-matcher', 'proxy.js')
    await server.visit(/\/_next\/static\/[^"]+\.js/.exec(text)![0])
    await server.printed('proxied /_next/static/')
  })

  test("in the browser, the variable is undefined and the layout's effect runs once", async () => {
    expectFound('server-env-in-client', 'app/env/page.jsx')
    expectFound('layout-effect', 'app/effect/layout.jsx')
    const page = await browser.newPage()
    await page.goto(`${server.url}/env`)
    await expect
      .poll(() => page.click('button').then(() => page.title()), { timeout: 20_000 })
      .toBe('is undefined')
    await page.goto(`${server.url}/effect/a`)
    await expect.poll(() => page.title(), { timeout: 20_000 }).toBe('/effect/a')
    await page.click('#on')
    await page.getByRole('heading', { name: 'b' }).waitFor()
    expect(await page.title()).toBe('/effect/a')
  })

  // The rule is `info` for as long as this holds. If error 310 shows, raise its severity.
  test.each(['items', 'nested'])(
    'not-found-in-suspense: /%s answers 200, and 12 loads give no error 310',
    async (name) => {
      expectFound('not-found-in-suspense', `app/${name}/[id]/page.jsx`)
      const page = await browser.newPage()
      const errors: string[] = []
      page.on('pageerror', ({ message }) => errors.push(message))
      for (const delayMs of [0, 5, 20, 50, 100, 300].flatMap((ms) => [ms, ms + 1])) {
        const response = await page.goto(`${server.url}/${name}/${delayMs}`)
        if (delayMs >= 100) expect(response!.status()).toBe(200)
        await page.waitForSelector('#missing')
        await sleep(100)
      }
      expect(errors.filter((message) => message.includes('#310'))).toEqual([])
    },
  )
})
