// For each rule of `scan`: apps in which it must fire once, at the line marked HERE where there is
// one, and look-alikes in which it must not fire.
type App = Record<string, string>

const page = (body: string, head = '', props = 'props'): App => ({
  'app/page.tsx': `${head}\nexport default async function Page(${props}) {\n${body}\n}`,
})
const client = (body: string, head = ''): App => ({
  'app/page.tsx': `'use client'\n${head}\nexport default function Page() {\n${body}\n}`,
})
const route = (body: string, head = '', args = ''): App => ({
  'app/api/job/route.ts': `${head}\nexport async function GET(${args}) {\n${body}\n}`,
})
const layout = (body: string, head = ''): App => ({
  'app/layout.tsx': `${head}\nexport default async function Layout({ children }) {\n${body}\n}`,
})
const db = (code: string): App => ({ ...page('', "import '@/lib/db'"), 'lib/db.ts': code })
const crons = (path = '/api/job', schedule = '0 5 * * *'): App => ({
  'vercel.json': JSON.stringify({ crons: [{ path, schedule }] }),
})
const next = (version: string, more = {}): App => ({
  'package.json': JSON.stringify({ dependencies: { next: version }, ...more }),
})
const config = (value: string): App => ({
  'next.config.ts': `const config = ${value}\nexport default withPlugin(config)`,
})
const proxy = (matcher?: string, name = 'proxy'): App => ({
  [`${name}.ts`]: `export function ${name}() {}\n${matcher ? `export const config = { matcher: ${matcher} }` : ''}`,
})
const image = (props: string, head = '') =>
  page(`return <Image ${props} alt="" /> // HERE`, `import Image from 'next/image'\n${head}`)
const picker = (props: string, head = ''): App => ({
  ...page(`return <Picker ${props} /> // HERE`, `import { Picker } from '@/components'\n${head}`),
  'components/index.ts': "export * from './picker'",
  'components/picker.tsx': "'use client'\nexport function Picker() {}\nexport function Icon() {}",
})
const launch = (settings: object): App => ({
  '.vscode/launch.json': `// comment\n${JSON.stringify({ configurations: [{ name: 'dev', type: 'node', request: 'launch', program: '${workspaceFolder}/node_modules/next/dist/bin/next', ...settings }] })}`,
})

const EMPTY = 'export default function Page() {}'
const PRISMA = "import { PrismaClient } from '@prisma/client'"
const PG = "import { Pool } from 'pg'"
const AUTH = { 'auth.ts': "import NextAuth from 'next-auth'\nexport const { auth } = NextAuth({})" }
const USES_AUTH = "import { auth } from '@/auth'\nimport { redirect } from 'next/navigation'"
const TIMED = 'export const maxDuration = 60'
const MISSING = page('notFound() // HERE', "import { notFound } from 'next/navigation'")
const LINKED = { 'app/not-found.tsx': `import Link from 'next/link'\n${EMPTY}` }
const HEADERS = "import { cookies, headers } from 'next/headers'"
const EFFECT =
  "'use client'\nimport { useEffect } from 'react'\nimport { usePathname } from 'next/navigation'"
const ROW = (call: string) => ({
  ...page(
    'return orders.map((order) => <Row key={order.id} order={order} />)',
    "import { Row } from './row'",
  ),
  'app/row.tsx': `export async function Row({ order }) {\n  await prisma.user.${call}({ where: { id: order.userId } }) // HERE\n}`,
})

export const CASES: Record<string, { fires: App[]; silent: App[] }> = {
  'query-in-loop': {
    fires: [
      page(
        'for (const o of orders) {\nawait prisma.user.findUnique({ where: { id: o.id } }) // HERE\n}',
      ),
      page(
        'await Promise.all(ids.map((id) => db.select().from(users).where(eq(users.id, id)))) // HERE',
      ),
      page(
        "for (let i = 0; i < ids.length; i++) await pool.query('SELECT * FROM a WHERE id = $1', [ids[i]]) // HERE",
      ),
      page(
        'rows.forEach(async (row) => {\nconst { id } = row\nawait sql`UPDATE a SET b = 1 WHERE id = ${id}` // HERE\n})',
      ),
      ROW('findFirst'),
      {
        ...page(
          'for (const id of ids) await getUser(id) // HERE',
          "import { getUser } from '@/lib/users'",
        ),
        'lib/users.ts':
          "import { cache } from 'react'\nexport const getUser = cache((id) => db.user.findFirst({ where: { id } }))",
      },
    ],
    silent: [
      ROW('findUnique'),
      page('await Promise.all(ids.map((id) => prisma.user.findUnique({ where: { id } })))'),
      page('for (const chunk of split(rows, 100)) await db.insert(users).values(chunk)'),
      page('for (const ids of groups) await prisma.user.findMany({ where: { id: { in: ids } } })'),
      page(
        'for (let i = 0; i < rows.length; i += 100) await db.insert(users).values(rows.slice(i, i + 100))',
      ),
      page(
        'while (cursor) { cursor = await prisma.user.findFirst({ where: { id: { gt: cursor } } }) }',
      ),
      page("for (const state of ['open', 'paid']) await prisma.order.count({ where: { state } })"),
      page('await db.batch(rows.map((row) => db.insert(users).values(row)))'),
      page('await db.execute(sql`INSERT INTO a VALUES ${rows.map((row) => sql`(${row.id})`)}`)'),
      page("for (const { pool } of databases) await pool.query('SELECT 1')"),
      page(
        'for (const user of await prisma.user.findMany()) { db.delete(user.id); client.query({ query: user.q }) }',
      ),
      page(
        'await ignore(async () => { for (const id of ids) await db.user.delete({ where: { id } }) })',
        "import { ignore } from 'next-checkup'",
      ),
      page(
        'return ids.map((id) => <form action={async () => { await db.user.delete({ where: { id } }) }} />)',
      ),
      Object.fromEntries(
        ['prisma/seed.ts', 'scripts/fix.ts', 'lib/a.test.ts'].map((file) => [
          file,
          'for (const data of rows) await prisma.user.create({ data })',
        ]),
      ),
    ],
  },
  'unguarded-client': {
    fires: [
      db(`${PRISMA}\nexport const prisma = new PrismaClient() // HERE`),
      db(
        "import connect from 'postgres'\n// Not on globalThis\nexport const db = drizzle(connect(url)) // HERE",
      ),
    ],
    silent: [
      db(
        `${PRISMA}\nconst g = globalThis as any\nexport const db = g.db ?? new PrismaClient()\nif (process.env.NODE_ENV !== 'production') g.db = db`,
      ),
      db(
        `${PG}\nimport { singleton } from 'next-checkup'\nexport const db = singleton('db', () => new Pool())`,
      ),
      db("import { Redis } from '@upstash/redis'\nexport const redis = new Redis()"),
      { 'prisma/seed.ts': `${PRISMA}\nconst prisma = new PrismaClient()` },
    ],
  },
  'client-per-request': {
    fires: [
      route('const pool = new Pool() // HERE', PG),
      {
        'app/actions.ts': `'use server'\n${PRISMA}\nexport async function save() {\nconst db = new PrismaClient() // HERE\n}`,
      },
    ],
    silent: [
      route('const pool = new Pool()\ntry {} finally { await pool.end() }', PG),
      route('pool ??= new Pool()', `${PG}\nlet pool`),
      db(`${PG}\nexport const open = () => new Pool()`),
    ],
  },
  'cron-unauthenticated': {
    fires: [{ ...crons(), ...route('// TODO auth\nawait mailAuthors()', '', 'request') }],
    silent: [
      route('await work()'),
      {
        ...crons(),
        ...route("if (request.headers.get('authorization') !== secret) return", '', 'request'),
      },
      { ...crons(), 'app/api/job/route.ts': 'export const GET = withCron(async () => work())' },
      {
        ...crons(),
        ...route('await guard()', "import { guard } from '@/lib/guard'"),
        'lib/guard.ts': `${HEADERS}\nexport async function guard() { check(await headers()) }`,
      },
      {
        ...crons(),
        ...route('await work()'),
        'proxy.ts': 'export const proxy = (r) => check(r, process.env.CRON_SECRET)',
      },
    ],
  },
  'cron-config': {
    fires: [
      { ...crons('/api/job', '0 5 * * MON'), ...route('', TIMED) },
      { ...crons('/api/jbo'), ...route('', TIMED) },
      { ...crons(), ...route('', `${TIMED}\nexport const dynamic = 'force-static' // HERE`) },
      { ...crons(), 'app/api/job/route.ts': `${TIMED}\nexport function POST() {}` },
      { ...crons(), ...route('') },
      { 'vercel.json': '{ "crons": [' },
    ],
    silent: [
      { ...crons('/api/job?full=1'), ...route('', TIMED) },
      {
        ...crons('/api/a/b'),
        'app/(jobs)/api/[...all]/route.ts': `${TIMED}\nexport const { GET } = handlers`,
      },
      {
        ...route(''),
        'vercel.ts':
          "export const config = { crons: [{ path: '/api/job', schedule: process.env.S }], functions: { 'app/api/**': { maxDuration: 9 } } }",
      },
    ],
  },
  'nullable-session': {
    fires: [
      {
        ...AUTH,
        ...layout('const session = await auth()\nreturn session!.user.name // HERE', USES_AUTH),
      },
      page(
        'const { user } = await getServerSession() // HERE',
        "import { getServerSession } from 'next-auth'",
      ),
    ],
    silent: [
      {
        ...AUTH,
        ...page(
          "const session = await auth()\nif (!session) redirect('/login')\nreturn session.user",
          USES_AUTH,
        ),
      },
      {
        ...AUTH,
        ...page(
          'const session = await auth()\nreturn session?.user && session.user.name',
          USES_AUTH,
        ),
      },
      {
        ...AUTH,
        ...page(
          'return (await auth()).user',
          `${USES_AUTH}\nexport const dynamic = 'force-dynamic'`,
        ),
      },
      page('const { userId } = await auth()', "import { auth } from '@clerk/nextjs/server'"),
      page('const { data } = await supabase.auth.getSession()'),
      {
        ...page('return (await getSession()).user', "import { getSession } from '@/lib/s'"),
        'lib/s.ts':
          "export async function getSession() { const s = read() ?? null; if (!s) redirect('/'); return s }",
      },
    ],
  },
  'not-found-in-suspense': {
    fires: [
      { ...MISSING, ...LINKED, 'app/loading.tsx': EMPTY },
      {
        ...MISSING,
        ...layout(
          'return <Suspense>{children}</Suspense>',
          "import { Suspense } from 'react'\nimport Link from 'next/link'",
        ),
      },
    ],
    silent: [
      { ...MISSING, ...LINKED },
      { ...MISSING, 'app/loading.tsx': EMPTY },
      { ...MISSING, ...LINKED, 'app/other/loading.tsx': EMPTY },
    ],
  },
  'sync-request-api': {
    fires: [
      page('return params.id // HERE', '', '{ params }'),
      page('const { q } = props.searchParams // HERE'),
      page('', '', '{ params: { id } }'),
      route('return context.params.id // HERE', '', 'request, context'),
      route("const jar = cookies()\nreturn jar.get('a') // HERE", HEADERS),
    ],
    silent: [
      page('const { id } = await params\nreturn rows.map((params) => params.id)', '', '{ params }'),
      page('const params = await props.params\nreturn <A of={props.searchParams}>{params.id}</A>'),
      page(
        'params = await params\nreturn searchParams.then(f) && params.id',
        '',
        '{ params, searchParams }',
      ),
      page(
        "(await cookies()).get('a'); use(headers())",
        `${HEADERS}\nexport const generateStaticParams = ({ params }) => params.id`,
      ),
      { ...next('14.2.0'), ...page('return params.id', '', '{ params }') },
      { 'pages/[id].tsx': 'export default function Page({ params }) { return params.id }' },
    ],
  },
  'non-serializable-prop': {
    fires: [
      picker('onPick={() => 1}'),
      picker('format={format}', 'function format() {}'),
      picker('price={new Money()}', 'class Money {}'),
      page('return <button onClick={() => 1} /> // HERE'),
    ],
    silent: [
      picker('a={new Map()} b={new Set()} c={new Date()} d={{ e: 1 }} f={props.f}'),
      picker("onPick={async () => { 'use server' }}"),
      {
        ...picker('onPick={save} bound={save.bind(null, 1)}', "import { save } from './actions'"),
        'app/actions.ts': "'use server'\nexport async function save() {}",
      },
      picker('icon={Icon}', "import { Icon } from '@/components/picker'"),
      page('return <List render={() => 1} />', 'function List() {}'),
      {
        ...page('return <Title />', "import { Title } from './shared'"),
        'app/shared.tsx':
          'export const Title = () => <h1 />\nexport const Close = () => <button onClick={() => 1} />',
      },
    ],
  },
  'server-action-directive': {
    fires: [
      {
        'app/actions.ts':
          "import a from 'a'\n'use server' // HERE\nexport async function save() {}",
      },
      { 'app/actions.ts': "'use server'\nexport function save() {} // HERE" },
      { 'app/actions.ts': "'use server'\nexport const LIMIT = 5 // HERE" },
      page("function save() { // HERE\n'use server'\n}"),
      client("async function save() {\n'use server' // HERE\n}"),
    ],
    silent: [
      {
        'app/actions.ts':
          "// Actions\n'use strict'\n'use server'\nexport type A = 1\nexport const save = action(async () => {})\nfunction own() {}",
      },
      page("async function save() {\n'use server'\n}\nreturn <code>{'use server'}</code>"),
    ],
  },
  'client-api-on-server': {
    fires: [
      page('return window.innerWidth // HERE'),
      {
        ...page('return <Menu />', "import { Menu } from './menu'"),
        'app/menu.tsx':
          "import * as React from 'react'\nexport function Menu() {\nReact.useState() // HERE\n}",
      },
    ],
    silent: [
      page("if (typeof window === 'undefined') return null\nreturn window.name"),
      page('const document = await load()\nreturn document.title + props.window'),
      page('useId(); useMemo()', "import { useId, useMemo } from 'react'"),
      {
        ...client('return <Menu />', "import { Menu } from './menu'"),
        'app/menu.tsx':
          "import { useState } from 'react'\nexport function Menu() { useState(localStorage.a) }",
      },
      {
        ...page('cn()', "import { cn } from './lib'"),
        'app/lib.ts': 'export const cn = () => 1\nexport function Copy() { window.alert() }',
      },
    ],
  },
  'server-env-in-client': {
    fires: [
      client('return process.env.API_KEY // HERE'),
      {
        ...client('call()', "import { call } from './api'"),
        'app/api.ts': 'const key = process.env.API_KEY // HERE\nexport const call = () => key',
      },
    ],
    silent: [
      client('return process.env.NEXT_PUBLIC_KEY + process.env.NODE_ENV'),
      client("return typeof window === 'undefined' ? process.env.VERCEL_URL : ''"),
      { ...client('return process.env.RELEASE'), ...config('{ env: { RELEASE: sha() } }') },
      {
        ...client('const a: Row = cn()', "import { cn, Row } from './lib'"),
        'app/lib.ts':
          'export type Row = 1\nexport const cn = () => 1\nexport const key = () => process.env.KEY',
      },
      {
        ...client('save()', "import { save } from './actions'"),
        'app/actions.ts': "'use server'\nexport const save = async () => process.env.KEY",
      },
    ],
  },
  'pages-router-import': {
    fires: [client('useRouter()', "import { useRouter } from 'next/router' // HERE")],
    silent: [
      client(
        'useRouter()',
        "import { useRouter } from 'next/compat/router'\nimport type { NextRouter } from 'next/router'",
      ),
      {
        'pages/old.tsx':
          "import { useRouter } from 'next/router'\nexport default () => useRouter()",
      },
    ],
  },
  'layout-effect': {
    fires: [
      layout('const path = usePathname()\nuseEffect(() => track(path), []) // HERE', EFFECT),
      {
        ...layout('', "import './track'"),
        'app/track.tsx': `${EFFECT}\nexport function Track() {\nuseEffect(() => { track(window.location.pathname) }, []) // HERE\n}`,
      },
    ],
    silent: [
      layout(
        'const pathname = usePathname()\nuseEffect(() => track(pathname), [pathname])',
        EFFECT,
      ),
      layout('useEffect(() => listen(() => track(location.pathname)), [])', EFFECT),
      page('useEffect(() => track(location.pathname), [])', EFFECT),
    ],
  },
  'image-config': {
    fires: [
      image('src="/a.png" width={1}'),
      {
        ...image('src={`https://cdn.test/${id}`} fill'),
        ...config("{ images: { remotePatterns: [{ hostname: '*.other.test' }] } }"),
      },
    ],
    silent: [
      image('src={hero}', "import hero from './hero.png'"),
      image('src="/a.png" {...size}'),
      image('src="https://cdn.test/a.png" fill unoptimized'),
      ...[
        "remotePatterns: [{ hostname: '**.test' }]",
        "remotePatterns: [new URL('https://a.cdn.test/**')]",
        'domains: hosts()',
        "loader: 'custom'",
      ].map((images) => ({
        ...image('src="https://a.cdn.test/a.png" fill'),
        ...config(`{ images: { ${images} } }`),
      })),
    ],
  },
  'proxy-matcher': {
    fires: [proxy(), proxy("'/:path*'"), proxy("['/a', '/(.*)']"), proxy("'/((?!api).*)'")],
    silent: [
      proxy("'/((?!api|_next/static|_next/image|favicon.ico).*)'"),
      proxy("['/admin/:path*', '/:locale(en|de)/:path*', '/:slug']"),
      proxy("['/((?!.+\\\\.[\\\\w]+$|_next).*)', '/(api|trpc)(.*)']"),
      proxy("[{ source: '/:path*', has: [{ type: 'header', key: 'a' }] }]"),
    ],
  },
  'error-boundary': {
    fires: [
      page('await load()'),
      { 'app/error.tsx': EMPTY },
      { 'app/global-error.tsx': "'use client'\nexport default () => <h1 />" },
    ],
    silent: [
      page(''),
      {
        ...page('await load()'),
        'app/error.tsx': "export { default } from './shared'",
        'app/shared.tsx': `'use client'\n${EMPTY}`,
      },
      { 'app/global-error.tsx': "'use client'\nexport default () => <Document><h1 /></Document>" },
    ],
  },
  'route-structure': {
    fires: [
      { 'app/(a)/about/page.tsx': EMPTY, 'app/(b)/about/page.tsx': EMPTY },
      { 'app/page.tsx': EMPTY, 'app/about/page.tsx': EMPTY, 'app/@side/page.tsx': EMPTY },
    ],
    silent: [
      { 'app/page.tsx': EMPTY, 'app/@side/page.tsx': EMPTY, 'app/_old/page.tsx': EMPTY },
      {
        'app/photo/page.tsx': EMPTY,
        'app/@modal/(.)photo/page.tsx': EMPTY,
        'app/@modal/default.tsx': EMPTY,
      },
    ],
  },
  'next-16-migration': {
    fires: [
      proxy("'/a'", 'middleware'),
      route("revalidateTag('a') // HERE", "import { revalidateTag } from 'next/cache'"),
      config('{\nexperimental: { turbo: {} }, // HERE\n}'),
      next('^16', { scripts: { lint: 'next lint' } }),
    ],
    silent: [
      {
        ...next('15.5.0', { scripts: { lint: 'next lint' } }),
        ...proxy("'/a'", 'middleware'),
        ...config('{ eslint: {} }'),
      },
      route("revalidateTag('a', 'max')", "import { revalidateTag } from 'next/cache'"),
    ],
  },
  'debugger-config': {
    fires: [launch({ sourceMaps: false })],
    silent: [launch({}), launch({ program: 'worker.js', sourceMaps: false })],
  },
}

export const BASE: App = {
  ...next('16.5.2'),
  ...layout('return children'),
  'tsconfig.json': '{\n  // Aliases\n  "compilerOptions": { "paths": { "@/*": ["./*"], } }\n}',
}
