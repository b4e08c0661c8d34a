// Whole apps, each with one kind of mistake or look-alike that real code has. An app's warnings and
// errors must be exactly those that its lines announce with `// WARN rule`.
import { posix } from 'node:path'
import { expect, test } from 'vitest'
import * as command from '../../../src/cli/commands/scan.js'
import { folderWith } from '../../harness/folder.js'
import { BASE } from './scan-cases.js'

type App = Record<string, string>

const DB = {
  'lib/db.ts': `import { PrismaClient } from '@prisma/client'
    export const db = (globalThis.db ??= new PrismaClient())`,
}
const AUTH = { 'auth.ts': "import NextAuth from 'next-auth'\nexport const { auth } = NextAuth({})" }
const handler = (body: string, head = "import { db } from '@/lib/db'"): App => ({
  ...DB,
  'app/api/work/route.ts': `${head}\nexport async function POST(request) {\n${body}\n}`,
})
/** Beside a loop that must pass, it shows that the rule is awake. */
const CONTROL = {
  'app/api/ports/route.ts': `import { db } from '@/lib/db'
    export async function GET() {
      const ports = await db.port.findMany()
      for (const port of ports) {
        port.ships = await db.ship.count({ where: { portId: port.id } }) // WARN query-in-loop
      }
      return Response.json(ports)
    }`,
}

const APPS: Record<string, App> = {
  'a session that the proxy checks through a function': {
    'proxy.ts': `import { requireLogin } from '@/lib/login'
      export const proxy = (request) => requireLogin(request)
      export const config = { matcher: ['/billing/:rest*'] }`,
    'lib/login.ts': `import { getToken } from 'next-auth/jwt'
      export async function requireLogin(req) {
        if (!(await getToken({ req }))) return Response.redirect(new URL('/enter', req.url))
      }`,
    'app/billing/page.tsx': `import { getServerSession } from 'next-auth'
      export default async function Billing() {
        const login = await getServerSession()
        return <p>{login.user.email}</p>
      }`,
  },
  'a server variable behind a flag for the browser': {
    'app/page.tsx': `'use client'
      import { apiHost } from '@/lib/host'
      export default function Home() { return <p>{apiHost()}</p> }`,
    'lib/host.ts': `const inBrowser = typeof document !== 'undefined'
      export function apiHost() {
        if (inBrowser) return ''
        return process.env.API_HOST
      }`,
  },
  'a Prisma client that speaks HTTP': {
    'lib/db.ts': `import { PrismaClient } from '@prisma/client'
      import { PrismaPlanetScale } from '@prisma/adapter-planetscale'
      export const db = new PrismaClient({ adapter: new PrismaPlanetScale({}) })`,
  },
  'next/router in a component that only an unused client file imports': {
    'components/crumbs.tsx': `import { useRouter } from 'next/router'
      export const Crumbs = () => <p>{useRouter().asPath}</p>`,
    'components/draft.tsx': `'use client'
      import { Crumbs } from './crumbs'
      export const Draft = () => <Crumbs />`,
    'pages/terms.tsx': `import { Crumbs } from '@/components/crumbs'
      export default function Terms() { return <Crumbs /> }`,
  },
  'auth() under another name': {
    ...AUTH,
    'app/layout.tsx': `import { auth as whoIsIt } from '@/auth'
      export default async function Root({ children }) {
        const visit = await whoIsIt()
        return <body title={visit.user.email}>{children}</body> // WARN nullable-session
      }`,
  },
  'auth() in a component of the root layout': {
    ...AUTH,
    'app/layout.tsx': `import { Avatar } from '@/components/avatar'
      export default function Root({ children }) { return <body><Avatar />{children}</body> }`,
    'components/avatar.tsx': `import { auth } from '@/auth'
      export async function Avatar() {
        const visit = await auth()
        return <i>{visit.user.image}</i> // WARN nullable-session
      }`,
  },
  'reads of a session that are caught, skipped or behind a lazy gate': {
    ...AUTH,
    'app/layout.tsx': `import dynamic from 'next/dynamic'
      import { auth } from '@/auth'
      const AuthProvider = dynamic(() => import('@/components/gate'))
      const api = { getSession: async () => ({ id: 1 }) }
      const name = async () => (await auth()).user.name
      const Menu = async () => <i>{(await auth()).user.role}</i>
      export default async function Root({ log, title }) {
        await name().then(String).catch(() => 'guest')
        await Promise.allSettled([name()])
        log?.info((await auth()).user.id)
        title ??= (await auth()).user.name
        const { id } = await api.getSession()
        const { user } = await auth() // WARN nullable-session
        return <AuthProvider><Menu /></AuthProvider>
      }`,
    'components/gate.tsx': 'export default ({ open, children }) => (open ? children : null)',
  },
  'a version of Next.js from a catalog': {
    '../pnpm-workspace.yaml': 'packages: [web]\ncatalog: { next: 16.1.0 }',
    'package.json': '{ "dependencies": { "next": "catalog:" } }',
    'actions/publish.ts': `'use server'
      import { revalidateTag } from 'next/cache'
      export async function publish() {
        revalidateTag('feed') // WARN next-16-migration
      }`,
  },
  'a query with an `in` filter for each row': handler(`
    const trips = await db.trip.findMany()
    for (const trip of trips) {
      trip.stops = await db.stop.findMany({ where: { code: { in: trip.codes } } }) // WARN query-in-loop
    }
    return Response.json(trips)`),
  'a Mongoose read for each row': {
    'models/index.ts': `import mongoose from 'mongoose'
      export const Ship = mongoose.model('Ship', new mongoose.Schema({}))
      export const Port = mongoose.model('Port', new mongoose.Schema({}))`,
    ...handler(
      `const ships = await Ship.find().lean()
      for (const ship of ships) {
        ship.home = await Port.findById(ship.portId) // WARN query-in-loop
      }
      return Response.json(ships)`,
      "import { Port, Ship } from '@/models'",
    ),
  },
  'a list that is filled by push': handler(`
    const late = []
    for (const ship of await db.ship.findMany()) if (ship.delay > 0) late.push(ship)
    for (const ship of late) {
      ship.crew = await db.sailor.findMany({ where: { shipId: ship.id } }) // WARN query-in-loop
    }
    return Response.json(late)`),
  'a Supabase read for each row': handler(
    `const { data: ships } = await store.from('ships').select()
    for (const ship of ships) {
      ship.crew = await store.from('sailors').select().eq('ship', ship.id) // WARN query-in-loop
    }
    return Response.json(ships)`,
    `import { createClient } from '@supabase/supabase-js'
    const store = createClient(process.env.STORE_URL, process.env.STORE_KEY)`,
  ),
  'a query in a workspace package': {
    '../package.json': '{ "workspaces": ["web", "fleet"] }',
    '../fleet/package.json': '{ "name": "fleet" }',
    '../fleet/db.ts': DB['lib/db.ts'],
    '../fleet/index.ts': `import { db } from './db'
      export const allShips = () => db.ship.findMany()
      export const crewOf = (shipId) => db.sailor.findMany({ where: { shipId } })`,
    ...handler(
      `const ships = await allShips()
      for (const ship of ships) {
        ship.crew = await crewOf(ship.id) // WARN query-in-loop
      }
      return Response.json(ships)`,
      "import { allShips, crewOf } from 'fleet'",
    ),
  },
  'a list that is written out': {
    ...CONTROL,
    ...handler(`
      const totals = {}
      for (const deck of ['a', 'b', 'c', 'd', 'e', 'f', 'g']) {
        totals[deck] = await db.cabin.count({ where: { deck } })
      }
      return Response.json(totals)`),
  },
  'a write that records an outside call': {
    ...CONTROL,
    ...handler(`
      for (const fare of await db.fare.findMany()) {
        try {
          const { status } = await fetch('https://pay.example/charge', { method: 'POST', body: fare.id })
          await db.fare.update({ where: { id: fare.id }, data: { status } })
        } catch {
          await db.fare.update({ where: { id: fare.id }, data: { status: 0 } })
        }
      }`),
  },
  'inserts whose children need their ids': {
    ...CONTROL,
    ...handler(
      'await stow(await request.json())',
      `import { db } from '@/lib/db'
      async function stow(crates, insideId) {
        for (const crate of crates) {
          const { id } = await db.crate.create({ data: { label: crate.label, insideId } })
          await stow(crate.contents, id)
        }
      }`,
    ),
  },
}

function scan(app: App) {
  const files = Object.entries({ ...BASE, ...app }).map(([file, text]) => [
    posix.join('web', file),
    text,
  ])
  return folderWith(Object.fromEntries(files)).run(command, 'web', '--json')
}

test.each(Object.entries(APPS))('%s', (_name, app) => {
  const announced = Object.entries(app).flatMap(([file, text]) =>
    text.split('\n').flatMap((row, index) => {
      const rule = /\/\/ WARN (\S+)/.exec(row)?.[1]
      return rule ? [`${rule} ${file}:${index + 1}`] : []
    }),
  )
  const { findings, problems, unfollowed } = JSON.parse(scan(app).out)
  const warnings = findings
    .filter(({ severity }) => severity !== 'info')
    .map(({ rule, loop, location }) => {
      const { file, line } = loop ?? location
      return `${rule} ${file}:${line}`
    })
  expect([warnings, problems, unfollowed]).toEqual([announced, [], []])
})

test('a tsconfig.json that is cut off', () => {
  expect(scan({ ...DB, ...CONTROL, 'tsconfig.json': '{\n"compilerOptions": {\n"paths' })).toEqual({
    code: 2,
    out: '',
    err: expect.stringMatching(/^tsconfig.json does not parse: .* at line 3\.$/),
  })
})
