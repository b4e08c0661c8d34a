import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { createApp, runNode, sandbox, type App, type Server } from '../harness/app.js'
import { startDatabase, type Database } from '../harness/database.js'
import { recorded } from '../harness/journal.js'

const CASES = 'lib/cases.js'
const SPELLINGS =
  `indexed doWhile pushed unawaited reduced arrayFrom synchronous deeply retried chunked
  callback nested branches searched bound returned handedOn tree crossFile`.split(/\s+/)
const WRITTEN_OUT = ['started', 'listed', 'loopOfOne', 'insideLoopOfOne', 'middleware']
const LIBRARY = `exports.listLabels = async (pool) => {
  const labels = []
  for (const { author_id } of (await pool.query('SELECT * FROM essays')).rows) {
    labels.push((await pool.query('SELECT name FROM authors WHERE id = $1', [author_id])).rows[0].name)
    await pool.query('SELECT id FROM books WHERE author_id = $1', [author_id])
  }
  return labels
}
exports.mapLimited = async (items, work) => {
  for (const item of items) await work(item)
}`

let app: App
let database: Database
let env: Record<string, string>

beforeAll(async () => {
  const packages = ['labels-bundled', 'labels-external'].flatMap((name) => [
    [`node_modules/${name}/package.json`, JSON.stringify({ name, version: '1.0.0' })],
    [`node_modules/${name}/index.js`, `// ${name}\n${LIBRARY}`],
  ])
  app = createApp('loops', Object.fromEntries(packages))
  const prisma = [join(sandbox, 'node_modules/prisma/build/index.js'), 'generate']
  const generated = await runNode(app.dir, prisma, {
    PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
  })
  if (generated.code !== 0) throw new Error(generated.output)
  database = await startDatabase(app.read('schema.sql'))
  env = { DATABASE_URL: database.url }
})
afterAll(async () => {
  await database?.stop()
  app?.remove()
})

const at = (file: string, text: string) => ({ file, line: app.lineOf(file, text) })

describe.each([
  ['dev', '--turbopack'],
  ['start', '--turbopack'],
  ['start', '--webpack'],
] as const)('next %s %s', (command, bundler) => {
  const args = [bundler]
  let server: Server
  let journal: string
  let built = ''

  async function visit(path: string, init?: RequestInit) {
    let seen!: Awaited<ReturnType<typeof recorded>>
    const statements = await database.statementsDuring(async () => {
      seen = await recorded(server, journal, path, init)
    })
    expect(seen.status).toBe(200)
    const logged = (text: string) => statements.filter((one) => one.includes(text)).length
    return { ...seen, logged }
  }

  beforeAll(async () => {
    journal = join(app.dir, `.journal-${command}${bundler}`)
    if (command === 'start') built = (await app.build({ env, args })).output
    server = await app[command]({
      env: { ...env, NEXT_CHECKUP_DIR: journal },
      args: command === 'dev' ? args : [],
    })
  })
  afterAll(() => server?.stop())

  // All of these are one route and one statement, so what is remembered of one must not pass for another.
  test.each([
    ['forOf', '// for-of-call', 8],
    ['forAwait', '// for-await', 8],
    ['whileLoop', '// while-loop', 8],
    ['named', '// named-map', 8],
    ['inline', '// inline-map', 8],
    ['helper', '// own-iterator', 8],
    ['recursion', '// recursion', 6],
  ])('finds the loop of %s through helpers, each time', async (name, line, count) => {
    const ids = new Set()
    for (const _ of [1, 2, 3]) {
      const { findings, logged } = await visit(`/api/cases/${name}`)
      expect(logged('FROM authors')).toBe(count)
      expect(findings).toMatchObject([
        {
          severity: 'warn',
          count,
          method: 'GET',
          loop: at(CASES, line),
          location: at('lib/db.js', '// the-wrapper'),
        },
      ])
      expect(findings[0].callers.slice(0, 2)).toMatchObject([
        { name: 'query', file: 'lib/db.js' },
        { name: 'authorById', ...at('lib/data.js', '// author-by-id') },
      ])
      ids.add(findings[0].id)
    }
    expect(ids.size).toBe(1)
  })

  test.each(SPELLINGS)('finds the loop that is spelt as in %s', async (name) => {
    for (const _ of [1, 2]) {
      const { findings, logged } = await visit(`/api/spellings/${name}`)
      expect(logged('FROM authors')).toBe(8)
      expect(findings).toMatchObject([
        { severity: 'warn', count: 8, loop: at('lib/spellings.js', `// ${name}`) },
      ])
    }
  })

  test('names the read that feeds the loop, and not a later one with as many rows', async () => {
    // In production, a read that had no stack gets one in the next request.
    await visit('/api/cases/forOf')
    const [{ details }] = (await visit('/api/cases/forOf')).findings
    expect(details[0]).toMatch(/^Once per row of: SELECT \* FROM books \(8 rows, lib\//)
  })

  test('names the loop around the loop, which a batch has to span', async () => {
    const [{ loop, details }] = (await visit('/api/cases/loopInLoop')).findings
    expect(loop).toMatchObject(at(CASES, '// inner-loop'))
    expect(details.at(-1)).toContain(`another (${CASES}:${app.lineOf(CASES, '// outer-loop')})`)
  })

  test("a library's loop is shown in the function that it was given, not in the wrapper", async () => {
    expect((await visit('/api/cases/limited')).findings).toMatchObject([
      { severity: 'warn', count: 8, loop: at('lib/data.js', 'authorById(book.author_id)') },
    ])
  })

  test('gives the statements of one loop the same `loop`', async () => {
    const { findings } = await visit('/api/cases/several')
    expect(findings).toMatchObject([
      { count: 8, loop: at(CASES, '// several') },
      { count: 8, loop: findings[0].loop },
    ])
    expect(findings[0].id).not.toBe(findings[1].id)
  })

  test('two loops through one helper are two findings, however many rows each has', async () => {
    const ids = new Set()
    for (const essays of [6, 5, 6]) {
      const { findings, logged } = await visit(`/api/cases/twoLoops?essays=${essays}`)
      expect(logged('FROM authors')).toBe(8 + essays)
      expect(findings).toMatchObject([
        {
          count: 8,
          loop: at(CASES, '// first-loop'),
          details: [expect.stringContaining('FROM books')],
        },
        {
          count: essays,
          loop: at(CASES, '// second-loop'),
          details: [expect.stringContaining('FROM essays')],
        },
      ])
      for (const { id } of findings) ids.add(id)
    }
    expect(ids.size).toBe(2)
  })

  test('a known loop is not blamed for the calls of a later one', async () => {
    const findingsAt = async (cut: number) =>
      (await visit(`/api/cases/shifting?cut=${cut}`)).findings
    // Enough to use up the looks that earlier cases are owed.
    for (let turn = 0; turn < 12; turn++)
      expect(await findingsAt(8)).toMatchObject([{ count: 8, loop: at(CASES, '// before-cut') }])
    expect(await findingsAt(4)).toEqual([])
    expect(await findingsAt(2)).toMatchObject([{ count: 6, loop: at(CASES, '// after-cut') }])
  })

  test('trying values until one is free is no N+1', async () => {
    const { findings, logged } = await visit('/api/cases/freeKey')
    expect(logged('FROM authors')).toBe(10)
    expect(findings).toEqual([])
  })

  test('a walk up a tree is advised a recursive query', async () => {
    const { findings } = await visit('/api/cases/ancestors')
    expect(findings).toMatchObject([{ count: 8, loop: at(CASES, '// ancestors') }])
    expect(findings[0].fix).toContain('WITH RECURSIVE')
  })

  test("the check that Prisma adds to each `connect` is not the app's duplicate", async () => {
    const { findings, logged } = await visit('/api/cases/connected')
    expect(logged('FROM "public"."authors"')).toBe(6)
    expect(findings.length).toBeGreaterThan(0)
    for (const finding of findings)
      expect(finding).toMatchObject({ rule: 'n-plus-one-query', loop: at(CASES, '// connected') })
  })

  test('a lone call of the same helper is not counted with the loop', async () => {
    const { findings } = await visit('/api/cases/loneCall')
    expect(findings).toMatchObject([{ count: 8, loop: at(CASES, '// beside-lone') }])
  })

  test('two loops that run side by side keep their own counts', async () => {
    const file = 'app/siblings/page.jsx'
    const { findings } = await visit('/siblings')
    expect(findings.sort((a, b) => b.count - a.count)).toMatchObject([
      { count: 8, loop: at(file, '// books'), location: at(file, 'pool.query') },
      { count: 6, loop: at(file, '// essays') },
    ])
  })

  test("the calls of Prisma's batch transaction are the app's loop", async () => {
    const { findings } = await visit('/api/cases/transaction')
    expect(findings).toMatchObject([{ severity: 'warn', count: 8, loop: at(CASES, 'updateMany') }])
  })

  test('a component per row is its `map` in dev, and is named in production', async () => {
    const [finding, ...others] = (await visit('/rows')).findings
    expect(others).toEqual([])
    expect(finding).toMatchObject({ severity: 'warn', count: 8 })
    const expected = {
      dev: { loop: at('app/rows/page.jsx', 'books.map'), names: ['Byline', 'Book', 'Page'] },
      start: { loop: undefined, names: ['Byline'] },
    }[command]
    expect(finding.loop && { file: finding.loop.file, line: finding.loop.line }).toEqual(
      expected.loop,
    )
    expect(finding.callers.map(({ name }: any) => name)).toEqual([
      'query',
      'authorById',
      'authorOf',
      ...expected.names,
    ])
  })

  test.each([
    '/api/cases/inTurn',
    '/api/cases/together',
    '/elements',
    ...WRITTEN_OUT.map((name) => `/api/spellings/${name}`),
  ])('no loop, no warning: %s', async (path) => {
    for (const _ of [1, 2]) {
      const { findings, logged } = await visit(path)
      expect(logged('FROM options')).toBe(6)
      expect(findings).toMatchObject([{ severity: 'info', count: 6, writtenOut: true }])
      expect(findings[0].loop).toBeUndefined()
    }
  })

  test.each([
    ['/api/cases/bundled', 'labels-bundled', CASES, '// bundled-library'],
    ['/api/cases/external', 'labels-external', CASES, '// external-library'],
    ['/library', 'labels-bundled', 'app/library/page.jsx', 'await listLabels'],
  ])(
    "a dependency's own loop is one note at the app's line: %s",
    async (path, name, file, line) => {
      const { findings } = await visit(path)
      expect(findings).toMatchObject([
        { severity: 'info', package: name, count: 12, location: at(file, line) },
      ])
      expect(findings[0].message).toContain(name)
      expect(findings[0].fix).not.toMatch(/JOIN|ANY|WHERE/)
    },
  )

  function batch(procedure: string) {
    const ids = [101, 102, 103, 104, 105, 106, 107, 108]
    const input = encodeURIComponent(JSON.stringify({ ...ids }))
    return visit(`/api/trpc/${ids.map(() => procedure)}?batch=1&input=${input}`)
  }

  test('a tRPC batch is a loop in the client', async () => {
    const { findings } = await batch('books.countBy')
    expect(findings).toMatchObject([
      {
        severity: 'warn',
        count: 8,
        operation: 'trpc books.countBy',
        location: at('app/api/trpc/[trpc]/route.js', '// count-by'),
      },
    ])
    expect(findings[0].message).toContain('GET /api/trpc/[trpc] (trpc books.countBy)')
    expect(findings[0].fix).toMatch(/client|browser/)
    expect(findings[0].fix).toContain("groupBy({ by: ['authorId']")
  })

  test('procedures that take turns with one statement keep their own lines', async () => {
    const file = 'app/api/trpc/[trpc]/route.js'
    await batch('books.countBy')
    // This one may be taken for the known loop until its calls are over, and then says nothing.
    expect((await batch('books.tally')).findings.filter((one) => one.writtenOut)).toEqual([])
    for (let turn = 0; turn < 8; turn++) {
      for (const [name, line] of [
        ['books.countBy', '// count-by'],
        ['books.tally', '// tally'],
      ] as const) {
        expect((await batch(name)).findings).toMatchObject([
          { severity: 'warn', operation: `trpc ${name}`, location: at(file, line) },
        ])
      }
    }
  })

  test("a resolver per row is the app's, and gets a DataLoader", async () => {
    const { findings, logged } = await visit('/api/graphql', {
      method: 'POST',
      body: '{ authors { books { id } } }',
    })
    expect(logged('FROM "public"."books"')).toBe(14)
    expect(findings).toMatchObject([
      {
        severity: 'warn',
        count: 14,
        method: 'POST',
        operation: 'graphql Author.books',
        location: at('app/api/graphql/route.js', '// per-author'),
      },
    ])
    expect(findings[0].package).toBeUndefined()
    expect(findings[0].fix).toContain('DataLoader')
    expect(findings[0].fix).not.toMatch(/include|author_id/)
  })

  test('names the server action, with JavaScript and without', async () => {
    const id = /name="\$ACTION_ID_(\w+)"/.exec((await visit('/action')).text)![1]!
    const form = new FormData()
    form.set(`$ACTION_ID_${id}`, '')
    for (const init of [{ body: form }, { body: '[]', headers: { 'next-action': id } }]) {
      const { findings } = await visit('/action', { method: 'POST', ...init })
      expect(findings).toMatchObject([
        {
          operation: 'action creditAuthors',
          method: 'POST',
          loop: at('app/action/actions.js', 'for ('),
        },
      ])
    }
  })

  const printing = {
    dev: () => server.printed(`${CASES}:${app.lineOf(CASES, '// for-of-call')}:13\n`),
    start: () =>
      expect(built).toContain(
        `app/built/page.jsx:${app.lineOf('app/built/page.jsx', 'for (')}:46\n`,
      ),
  }
  test('the terminal and the build show the loop', async () => void (await printing[command]()))
})
