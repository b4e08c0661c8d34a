import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { createApp, runNode, sandbox, type App, type Server } from '../harness/app.js'
import { startDatabase, type Database } from '../harness/database.js'
import { recorded } from '../harness/journal.js'

const NAMES = [1, 2, 3, 4, 5, 6].map((id) => `User ${id}`)

/** Each case of the app, and how many SELECTs it makes. A builder that is never awaited makes none. */
const CASES = Object.entries({
  prisma: 6,
  prismaExtended: 6,
  prismaFluent: 12,
  prismaRaw: 6,
  prismaTransaction: 6,
  prismaAll: 6,
  drizzle: 6,
  drizzleDynamic: 6,
  kysely: 6,
  knex: 6,
  postgres: 6,
  postgres3: 6,
})

let app: App
let database: Database

beforeAll(async () => {
  app = createApp('returned')
  const prisma = join(sandbox, 'node_modules/prisma/build/index.js')
  const env = { PRISMA_SCHEMA_ENGINE_BINARY: process.execPath }
  const generated = await runNode(app.dir, [prisma, 'generate'], env)
  if (generated.code !== 0) throw new Error(generated.output)
  database = await startDatabase(app.read('schema.sql'))
})

afterAll(async () => {
  await database?.stop()
  app?.remove()
})

describe.each([
  ['dev', '--turbopack'],
  ['start', '--turbopack'],
  ['start', '--webpack'],
] as const)('next %s %s', (command, bundler) => {
  let server: Server
  let journal: string

  beforeAll(async () => {
    journal = join(app.dir, `.journal-${command}${bundler}`)
    const env = { DATABASE_URL: database.url, NEXT_CHECKUP_DIR: journal }
    if (command === 'start') await app.build({ args: [bundler], env })
    server = await app[command]({ args: command === 'dev' ? [bundler] : [], env })
  })
  afterAll(() => server?.stop())

  async function visit(path: string, init?: RequestInit) {
    let answer!: Awaited<ReturnType<typeof recorded>>
    const statements = await database.statementsDuring(async () => {
      answer = await recorded(server, journal, path, init)
    })
    const loops = answer.findings.filter(({ rule }) => rule === 'n-plus-one-query')
    const lines = loops.map(({ location }) => `${location?.file}:${location?.line}`)
    const selects = statements.filter((text) => /^select.*\b(users|posts)\b/i.test(text)).length
    return { ...answer, lines: [...new Set(lines)], selects }
  }

  function lineOf(file: string, mark: string) {
    const lines = app.read(file).split('\n')
    return `${file}:${lines.findIndex((line) => line.endsWith(`// ${mark}`)) + 1}`
  }

  test.each(CASES)('%s gets the line that built it', async (name, selects) => {
    const answer = await visit(`/api/${name}`)
    expect(JSON.parse(answer.text)).toEqual(NAMES)
    expect(answer.selects).toBe(selects)
    expect(answer.lines).toEqual([lineOf('lib/cases.js', name)])
  })

  test('a resolver gets its line, and Prisma still merges findUnique', async () => {
    const { lines, findings } = await visit('/graphql?query={rows{first{name}}}')
    expect(lines).toEqual([lineOf('app/graphql/route.js', 'resolver')])
    const { text, selects } = await visit('/graphql?query={rows{unique{name}}}')
    expect(JSON.parse(text).data.rows.map((row: any) => row.unique.name)).toEqual(NAMES)
    expect(selects).toBe(1)
    expect(findings).toMatchObject([{ operation: 'graphql Row.first' }])
  })

  test('a batched procedure gets its line', async () => {
    const input = JSON.stringify({ ...NAMES.map((_, index) => index + 1) })
    const { lines, findings } = await visit(
      `/trpc/${NAMES.map(() => 'user')}?batch=1&input=${input}`,
    )
    expect(lines).toEqual([lineOf('app/trpc/[trpc]/route.js', 'procedure')])
    expect(findings).toMatchObject([{ operation: 'trpc user' }])
  })

  test('actions and cached functions keep their closures, and get their lines', async () => {
    const { text } = await server.visit('/')
    expect(text).toContain('<h1>User 6</h1>')
    const [exported, inline] = text.match(/<form.*?<\/form>/g)!

    const headers = { 'next-action': /\$ACTION_ID_(\w+)/.exec(exported)![1]! }
    const called = await visit('/', { method: 'POST', headers, body: '[]' })
    expect(called.text).toContain('User 6')
    expect(called.lines).toEqual([lineOf('app/actions.js', 'exported')])
    expect(called.findings).toContainEqual(expect.objectContaining({ operation: 'action loadAll' }))

    const body = new FormData()
    for (const [, name, value = ''] of inline!.matchAll(/name="(.*?)"(?: value="(.*?)")?/g)) {
      body.set(name!, value.replaceAll('&quot;', '"'))
    }
    const posted = await visit('/', { method: 'POST', body })
    expect(posted.status).toBe(200)
    expect(posted.lines).toEqual([lineOf('app/page.js', 'inline')])
    expect(posted.findings).toContainEqual(
      expect.objectContaining({ operation: 'action loadInline' }),
    )
  })
})
