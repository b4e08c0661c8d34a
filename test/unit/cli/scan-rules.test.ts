// The source rules that follow a name through the app, on what must fire and what only looks alike.
import { describe, expect, test } from 'vitest'
import * as command from '../../../src/cli/commands/scan.js'
import { folderWith } from '../../harness/folder.js'
import { BASE } from './scan-cases.js'

type App = Record<string, string>

function scan(rule: string, files: App) {
  const { findings, problems } = JSON.parse(
    folderWith({ ...BASE, ...files }).run(command, '--json').out,
  )
  expect(problems).toEqual([])
  return findings.filter((finding: any) => finding.rule === rule)
}

function markIn(files: App) {
  const [file, text] = Object.entries(files).find(([, code]) => code.includes('HERE'))!
  return { file, line: text.slice(0, text.indexOf('HERE')).split('\n').length }
}

const entry =
  (kind: string) =>
  (body: string, head = '') => ({
    [`app/${kind}.tsx`]: `${head}\nexport default async function Entry({ children }) {\n${body}\n}`,
  })
const [layout, page] = [entry('layout'), entry('page')]

describe('nullable-session', () => {
  const AUTH = {
    'auth.ts': "import Auth from 'next-auth'\nexport const { auth, signIn } = Auth({})",
  }
  const HEAD = `import { auth } from '@/auth'
import { useSession } from 'next-auth/react'
import { redirect } from 'next/navigation'`
  const READ = 'const me = await auth()\nreturn me.user.email // HERE'
  const shell = (body: string, markup = 'return <body><Avatar />{children}</body>', more = '') => ({
    ...AUTH,
    ...layout(markup, `${HEAD}\nimport { Avatar, Frame } from '@/ui'`),
    'ui/index.ts': "export * from './avatar'",
    'ui/avatar.tsx': `${HEAD}\n${more}\nexport async function Avatar() {\n${body}\n}`,
  })
  const FRAMED = 'return <Frame><Avatar /></Frame>'
  const frame = (body: string) => `export function Frame({ children }) { ${body} }`

  test.each<[string, App]>([
    ['a component of the root layout', shell(READ)],
    ['one inside a frame', shell(READ, FRAMED, frame('return <nav>{children}</nav>'))],
    ['a client hook', shell('const { data: me } = useSession()\nreturn me.user // HERE')],
    [
      "the app's own hook",
      shell(
        'return useEmail()',
        undefined,
        'function useEmail() {\nconst { data } = useSession()\nreturn data!.user.email // HERE\n}',
      ),
    ],
    [
      'a hook that hands it on',
      shell(
        'const me = useMe()\nreturn me.email // HERE',
        undefined,
        'const useMe = () => useSession().data?.user',
      ),
    ],
    [
      'a re-export',
      {
        'lib/client.ts': "export { useSession as useLogin } from 'next-auth/react'",
        ...shell(
          'return useLogin().data.user // HERE',
          undefined,
          "import { useLogin } from '@/lib/client'",
        ),
      },
    ],
    [
      'an alias',
      {
        ...AUTH,
        ...layout('return (await who()).user // HERE', "import { auth as who } from '@/auth'"),
      },
    ],
    [
      "Better Auth's client",
      shell(
        'const { data } = client.useSession()\nreturn data.user // HERE',
        undefined,
        "import { createAuthClient } from 'better-auth/react'\nconst client = createAuthClient()",
      ),
    ],
    [
      'a getter that gives null',
      page('return (await getSession()).user // HERE', 'const getSession = async () => null'),
    ],
  ])('fires, as a newer revision, on %s', (_, files) => {
    expect(scan('nullable-session', files)).toMatchObject([
      { location: markIn(files), revision: 2 },
    ])
  })

  test('what the first revision found still fails its baselines', () => {
    const found = scan('nullable-session', { ...AUTH, ...layout(READ, HEAD) })
    expect(found.map(({ revision }: any) => revision)).toEqual([undefined])
  })

  const GUARD = {
    'lib/members.ts': `${HEAD}\nexport async function membersOnly() { if (!(await auth())) redirect('/') }`,
  }
  const GUARDED = `${HEAD}\nimport { membersOnly } from '@/lib/members'`

  test.each<[string, App]>([
    ['a condition', shell(READ, 'return <body>{(await auth()) && <Avatar />}</body>')],
    ['an early return', shell(READ, 'if (!(await auth())) return children\nreturn <Avatar />')],
    ['a gate', shell(READ, FRAMED, frame('return useSession().data ? children : null'))],
    ["a package's gate", shell(READ, 'return <SignedIn><Avatar /></SignedIn>')],
    ['a component that is not rendered', shell(READ, FRAMED.replace('<Avatar />', ''), frame(''))],
    [
      'a check of the status',
      shell(
        "const { data, status } = useSession()\nif (status !== 'authenticated') return\ndata.user",
      ),
    ],
    ['an optional chain', shell('const { data } = useSession()\nreturn data?.user.email')],
    ['a handler', shell('const { data } = useSession()\nreturn <a onClick={() => data.user} />')],
    ['a promise', shell('return auth().then(show)')],
    ['another export', shell('(await signIn()).url', undefined, "import { signIn } from '@/auth'")],
    ['a helper', { ...AUTH, ...GUARD, ...page(`await membersOnly()\n${READ}`, GUARDED) }],
    [
      "a layout's helper",
      {
        ...AUTH,
        ...GUARD,
        ...layout('await membersOnly()\nreturn children', GUARDED),
        ...page(READ, HEAD),
      },
    ],
    [
      "the proxy's helper",
      {
        ...AUTH,
        ...page(READ, HEAD),
        'proxy.ts': "export { door as proxy } from './lib/door'",
        'lib/door.ts': "export const door = (r) => r.cookies.has('id') ? next() : away()",
      },
    ],
    [
      'a getter with a fallback',
      page(
        'return (await getSession()).user',
        'async function getSession() { const row = find()?.row; return row ?? guest }',
      ),
    ],
  ])('is silent on %s', (_, files) => {
    expect(scan('nullable-session', files)).toEqual([])
  })
})

describe('pages-router-import', () => {
  const PARTS = {
    'components/index.ts': "export * from './crumbs'\nexport * from './logo'",
    'components/logo.tsx': 'export const Logo = () => <b />',
    'components/crumbs.tsx':
      "'use client'\nimport { useRouter } from 'next/router' // HERE\nexport const Crumbs = () => useRouter().asPath",
    'pages/legacy.tsx': "export { Crumbs as default } from '@/components'",
  }

  test.each([
    page('return <Crumbs />', "import { Crumbs } from '@/components'"),
    page('return <Ui.Crumbs />', "import * as Ui from '@/components'"),
    page(
      'return <Late />',
      "const Late = dynamic(() => import('@/components/crumbs').then((m) => m.Crumbs))",
    ),
  ])('fires where a page renders it (%#)', (files) => {
    expect(scan('pages-router-import', { ...PARTS, ...files })).toMatchObject([
      { location: markIn(PARTS) },
    ])
  })

  test.each<App>([
    page('return <Logo />', "import { Logo } from '@/components'"),
    {
      'components/unused.tsx':
        "'use client'\nimport { Crumbs } from './crumbs'\nexport default () => <Crumbs />",
    },
    page("Router.events.on('a', f)", "'use client'\nimport Router from 'next/router'"),
  ])('is silent where none does (%#)', (files) => {
    expect(scan('pages-router-import', { ...PARTS, ...files })).toEqual([])
  })
})

describe('error-boundary', () => {
  const count = (code: string) =>
    scan('error-boundary', {
      ...page('await load()'),
      ...layout('return <Shell>{children}</Shell>', "import { Shell } from './shell'"),
      'app/shell.tsx': code,
    }).length
  const NET = 'class Net extends Component { static getDerivedStateFromError() {} }'
  const USED = 'export const Shell = (p) => <Net>{p.children}</Net>'

  test('a boundary counts if the layout renders it', () => {
    expect(count(`${NET}\n${USED}`)).toBe(0)
    expect(count(`import { ErrorBoundary as Net } from 'react-error-boundary'\n${USED}`)).toBe(0)
    expect(count(`export ${NET}\nexport const Shell = (p) => p.children`)).toBe(1)
  })
})

test('cron-config points at the config where the route is generated', () => {
  const found = (comment: string) =>
    scan('cron-config', {
      'vercel.json': '{ "crons": [{ "path": "/api/jobs/run", "schedule": "0 5 * * *" }] }',
      'app/api/[...all]/route.ts': `${comment}\nexport const GET = serve()`,
    })
  expect(found('/* Generated by the CMS. Do not edit. */')).toMatchObject([
    { location: { file: 'vercel.json' }, revision: 2, fix: expect.stringContaining('"functions"') },
  ])
  expect(found('// Sends the generated invoices.')).toMatchObject([
    { location: { file: 'app/api/[...all]/route.ts' } },
  ])
})

test.each([
  ["typeof document === 'object'", 0],
  ['Boolean(settings.beta)', 1],
])('a flag made of %s leaves %i reads on the wrong side', (flag, count) => {
  const flags = { 'lib/flags.ts': `export const ready = ${flag}` }
  const head = "import { ready } from '@/lib/flags'"
  const inBrowser = page('if (ready) return null\nreturn process.env.HOST', `'use client'\n${head}`)
  const onServer = page('if (!ready) return null\nreturn window.name', head)
  expect(scan('server-env-in-client', { ...flags, ...inBrowser })).toHaveLength(count)
  expect(scan('client-api-on-server', { ...flags, ...onServer })).toHaveLength(count)
})

test.each([
  ['PrismaPg', 'adapter-pg', '{ adapter: new Part() })', 1],
  ['PrismaNeon', 'adapter-neon', '{ adapter: new Part() })', 1],
  ['PrismaNeonHttp', 'adapter-neon', '{ adapter: new Part() })', 0],
  ['PrismaPlanetScale', 'adapter-planetscale', '{ adapter })', 0],
  ['withAccelerate', 'extension-accelerate', ').$extends(Part())', 0],
])('unguarded-client under %s', (name, source, rest, count) => {
  const code = `import { PrismaClient } from '@prisma/client'
import { ${name} as Part } from '@prisma/${source}'
const adapter = new Part()
export const db = new PrismaClient(${rest}`
  expect(scan('unguarded-client', { 'lib/db.ts': code })).toHaveLength(count)
})

test('what works as it is, is info', () => {
  const proxy = (body: string) => ({ 'middleware.ts': `export function middleware(r) { ${body} }` })
  expect(scan('next-16-migration', proxy(''))).toMatchObject([{ severity: 'info' }])
  expect(scan('proxy-matcher', proxy(''))).toMatchObject([{ severity: 'warn' }])
  expect(scan('proxy-matcher', proxy("if (path.startsWith('/_next')) return"))).toMatchObject([
    { severity: 'info' },
  ])
})

test('debugger-config checks an entry whose type is mistyped, as a newer revision', () => {
  const found = (type: string) =>
    scan('debugger-config', {
      '.vscode/launch.json': JSON.stringify({
        configurations: [{ name: 'dev', type, request: 'launch', program: 'next' }],
      }),
    })
  for (const type of ['Node', ' node ', 'ndoe', 'ｎｏｄｅ'])
    expect(found(type)).toMatchObject([{ subject: 'dev: type', revision: 2 }])
  for (const type of ['node', 'node2', 'bun', 'deno']) expect(found(type)).toEqual([])
})

test('what only a workspace shows fails no baseline from before it was read', () => {
  const { run } = folderWith({
    'package.json': '{}',
    'pnpm-workspace.yaml': 'packages: [web, db]\ncatalog: { next: 16.5.2 }',
    'web/package.json': '{ "dependencies": { "next": "catalog:", "db": "workspace:*" } }',
    'web/app/route.ts':
      "import 'db'\nimport { revalidateTag } from 'next/cache'\nrevalidateTag('a')",
    'db/package.json': '{ "name": "db", "main": "index.ts" }',
    'db/index.ts': "import { Pool } from 'pg'\nexport const pool = new Pool()",
    'old.json': '{ "format": "next-checkup-baseline", "version": 1, "scan": { "findings": [] } }',
  })
  expect(run(command, 'web', '--baseline', 'old.json')).toMatchObject({
    code: 0,
    err: expect.stringMatching(/next-16-migration[^]*without reading the workspace/),
  })
})
