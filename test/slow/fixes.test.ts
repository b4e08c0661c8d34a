// Fixes are applied as a reader would apply them, and the app must then do what it did before.
import { createRequire } from 'node:module'
import { join } from 'node:path'
import pg from 'pg'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { checkout } from '../../scripts/sandbox.js'
import * as scanCommand from '../../src/cli/commands/scan.js'
import { cronUnauthenticated } from '../../src/detectors/source/cron-unauthenticated.js'
import { proxyMatcher } from '../../src/detectors/source/proxy-matcher.js'
import { cronFailed } from '../../src/detectors/timing/cron-failed.js'
import { proxyOnAssets } from '../../src/detectors/timing/proxy-on-assets.js'
import { createApp, runNode, sandbox } from '../harness/app.js'
import { startDatabase, type Database } from '../harness/database.js'
import { folderWith, type Files } from '../harness/folder.js'
import { findingsOf, range, request } from '../harness/calls.js'
import { BASE } from '../unit/cli/scan-cases.js'

const scanned = (rule: string, files: Files): string[] =>
  JSON.parse(folderWith({ ...BASE, ...files }).run(scanCommand, '--json').out)
    .findings.filter((finding: any) => finding.rule === rule)
    .map(({ fix }: any) => fix)

describe('matchers', () => {
  const ASSETS = ['/_next/static/chunks/main.js', '/_next/image']
  const PATHS = [...ASSETS, '/', '/login', '/api/cron', '/api/crony', '/logo.png', '/faviconXico']

  /** The paths for which Next.js runs a proxy with the matcher in `code`. */
  function proxied(code: string) {
    const { getMiddlewareMatchers } = createRequire(join(sandbox, 'package.json'))(
      'next/dist/build/analysis/get-page-static-info',
    )
    const source = /matcher: '(.*?)'/.exec(code)?.[1]?.replaceAll('\\\\', '\\') ?? '/:path*'
    const [{ regexp }] = getMiddlewareMatchers(source, {})
    return PATHS.filter((path) => new RegExp(regexp).test(path))
  }

  test.each([
    [proxyMatcher, ASSETS],
    [proxyOnAssets, ASSETS],
    [cronFailed, ['/api/cron']],
  ])('the example of $id leaves out only what it means to', ({ wrong, right }, meant) => {
    expect(proxied(wrong)).toEqual(expect.arrayContaining(meant))
    expect(proxied(right)).toEqual(proxied(wrong).filter((path) => !meant.includes(path)))
  })

  const PROXY = 'export function proxy() {}\n'

  test("a proxy with no config is given one that leaves out Next's files and nothing else", () => {
    const [fix] = scanned('proxy-matcher', { 'proxy.ts': PROXY })
    expect(proxied(fix!)).toEqual(PATHS.slice(ASSETS.length))
    const pasted = PROXY + /export const.*/.exec(fix!)![0]
    expect(scanned('proxy-matcher', { 'proxy.ts': pasted })).toEqual([])
  })

  test.each(["{ matcher: '/((?!login).*)' }", "{ regions: ['fra1'] }"])(
    'no config is offered in place of %s',
    (config) => {
      const fixes = scanned('proxy-matcher', {
        'proxy.ts': `${PROXY}export const config = ${config}`,
      })
      expect(fixes).toEqual([expect.not.stringContaining('export const')])
    },
  )

  test.each(['/_next/static', '/_next/image', 'public'])(
    'at run time, where the matcher is not known, none is offered for %s',
    (assets) => {
      const [{ fix }] = findingsOf({ type: 'proxied-assets', assets, requests: 1 })
      expect(fix).not.toContain('matcher:')
      expect(fix).toContain('keep')
    },
  )
})

test("cron-unauthenticated's example lets nobody in while the secret is unset", async () => {
  const handler = (CRON_SECRET?: string) =>
    new Function('process', 'sendReminders', cronUnauthenticated.right.replace('export', 'return'))(
      { env: { CRON_SECRET } },
      () => {},
    )
  const status = async (secret: string | undefined, sent: string) =>
    (await handler(secret)({ headers: new Headers({ authorization: `Bearer ${sent}` }) })).status
  expect(await status(undefined, 'undefined')).toBe(401)
  expect(await status('sesame', 'guess')).toBe(401)
  expect(await status('sesame', 'sesame')).toBe(200)
})

test('singleton() passes the type check when applied as the fix says, and not otherwise', async () => {
  const head = `import postgres from 'postgres'
import { singleton } from 'next-checkup'
if (!process.env.DATABASE_URL) throw new Error('No database')
`
  const before = `${head}export const sql = postgres(process.env.DATABASE_URL)`
  const [fix] = scanned('unguarded-client', { 'lib/db.ts': before })
  expect(fix).toMatch(/key that nothing else uses.*into a const/)
  expect(fix).not.toContain('=>')

  const app = createApp(undefined, {
    'before.ts': before,
    'bare.ts': `${head}export const sql = singleton('sql', () => postgres(process.env.DATABASE_URL))`,
    'advised.ts': `${head}const url = process.env.DATABASE_URL\nexport const sql = singleton('sql', () => postgres(url))`,
    'tsconfig.json': JSON.stringify({
      compilerOptions: {
        strict: true,
        noEmit: true,
        skipLibCheck: true,
        module: 'preserve',
        types: ['node'],
      },
    }),
  })
  onTestFinished(app.remove)
  const { output } = await runNode(app.dir, [join(checkout, 'node_modules/typescript/bin/tsc')])
  expect(output.match(/^\w+\.ts/gm), output).toEqual(['bare.ts'])
})

describe('batch forms', () => {
  let database: Database
  let client: pg.Client
  beforeAll(async () => {
    database = await startDatabase(`
      CREATE TABLE "Posts" AS SELECT n AS id, n % 7 AS "authorId", n % 2 = 0 AS live FROM generate_series(1, 40) n;
      CREATE TABLE posts AS SELECT id, "authorId" AS author, live FROM "Posts";
      CREATE TABLE users AS SELECT n AS id FROM generate_series(1, 7) n;
      CREATE TABLE stock (id int PRIMARY KEY, units int);
      INSERT INTO stock VALUES (1, 0), (2, 0)`)
    client = new pg.Client(database.url)
    await client.connect()
  })
  afterAll(async () => {
    await client.end()
    await database.stop()
  })

  const IDS = range(6)
  function fixFor(sql: string, parameters = (id: number): unknown[] => [id], changes = {}) {
    const r = request()
    for (const id of IDS) r.query(sql, parameters(id))
    const record = r.record()
    Object.assign(record.queries[0]!, changes)
    return findingsOf(record)[0].fix as string
  }

  /** The rows that the statements return and those that they leave, after which all is undone. */
  async function effectOf(statements: [string, unknown[]][]) {
    await client.query('BEGIN')
    try {
      const rows = []
      for (const statement of statements) rows.push(...(await client.query(...statement)).rows)
      for (const table of ['posts', 'stock'])
        rows.push(...(await client.query(`TABLE ${table}`)).rows)
      return rows.map((row) => JSON.stringify(row)).sort()
    } finally {
      await client.query('ROLLBACK')
    }
  }

  test.each([
    'SELECT * FROM posts WHERE author = $1',
    'SELECT * FROM "Posts" WHERE "Posts"."authorId" = $1',
    'SELECT p.id FROM posts p JOIN users u ON u.id = p.author WHERE u.id = $1',
    'SELECT count(*) FROM "Posts" WHERE "authorId" = $1',
    'DELETE FROM posts WHERE author = $1',
  ])('the quoted clause does what the loop did: %s', async (sql) => {
    const [, where, group = ''] = /(WHERE .*?\(\$1\))(?: with (GROUP BY \S+?)\. )?/.exec(
      fixFor(sql),
    )!
    expect(await effectOf([[sql.replace(/WHERE.*/, `${where} ${group}`), [IDS]]])).toEqual(
      await effectOf(IDS.map((id) => [sql, [id]])),
    )
  })

  test.each([
    'SELECT * FROM posts WHERE author = $1 AND live',
    'SELECT * FROM posts WHERE live AND author = $1',
    'SELECT * FROM posts WHERE author = $1 OR id = $1',
    'SELECT * FROM posts WHERE abs(author) = $1',
    'SELECT * FROM posts WHERE author <> $1',
    'SELECT * FROM users WHERE NOT EXISTS (SELECT FROM posts WHERE author = $1)',
    'SELECT count(*) FROM posts WHERE author = $1 GROUP BY live',
    'SELECT count(*) FROM posts WHERE author = $1 AND live',
    'DELETE FROM posts WHERE author = $1 AND NOT live',
    'UPDATE posts SET live = false WHERE author = $1 AND id > 9',
    'INSERT INTO stock VALUES ($1, 1) ON CONFLICT DO NOTHING',
    'INSERT INTO stock SELECT id, 1 FROM posts WHERE author = $1',
    'REPLACE INTO stock VALUES ($1, 1)',
  ])('nothing is quoted that would drop a part of %s', (sql) => {
    for (const library of [{}, { driver: 'postgres' }, { system: 'mysql' }]) {
      const fix = fixFor(sql, undefined, library)
      expect(fix).not.toMatch(/WHERE |where: |GROUP BY \w|INSERT INTO|createMany\(|groupBy\(/)
      expect(fix).toMatch(/[Kk]eep/)
    }
  })

  test('a LIMIT is not left to cut the whole batch short', () => {
    expect(fixFor('SELECT * FROM posts WHERE id = $1 LIMIT 1')).toContain('limit')
    expect(fixFor('SELECT * FROM posts WHERE author = $1 ORDER BY id DESC LIMIT 1')).toContain(
      'ROW_NUMBER()',
    )
  })

  test('an upsert that is batched as the fix says does what the loop did', async () => {
    const sql =
      'INSERT INTO stock VALUES ($1, $2) ON CONFLICT (id) DO UPDATE SET units = $2 RETURNING id'
    const row = (id: number) => [id, id * 10]
    expect(fixFor(sql, row)).toMatch(
      /same INSERT.*ON CONFLICT and RETURNING.*`excluded`.*each key only once/,
    )
    const values = IDS.map((id) => `($${2 * id - 1}, $${2 * id})`).join()
    const batch = sql.replace('($1, $2)', () => values).replace('= $2', '= excluded.units')
    expect(await effectOf([[batch, IDS.flatMap(row)]])).toEqual(
      await effectOf(IDS.map((id) => [sql, row(id)])),
    )
  })

  test.each([
    [
      'INSERT INTO stock VALUES ($1, 1) ON DUPLICATE KEY UPDATE units = 1',
      'ON DUPLICATE KEY UPDATE',
    ],
    ['INSERT IGNORE INTO stock VALUES ($1, 1)', 'IGNORE'],
    ['insert or replace into stock values ($1, 1)', 'OR REPLACE'],
  ])('%s keeps its %s', (sql, clause) => expect(fixFor(sql)).toContain(`Keep its ${clause}`))
})
