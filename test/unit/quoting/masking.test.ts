import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import * as init from '../../../src/cli/commands/init.js'
import * as scan from '../../../src/cli/commands/scan.js'
import { parse } from '../../../src/analysis/syntax/parse.js'
import { maskSource } from '../../../src/quoting/mask.js'
import { tokenize } from '../../../src/quoting/tokens.js'
import { folderWith } from '../../harness/folder.js'

/** `«…»` marks what must be masked. All else must stay. */
function check(marked: string) {
  const source = marked.replace(/[«»]/g, '')
  expect(maskSource(source, 'page.tsx')).toBe(marked.replace(/«[^»]*»/g, '•••'))
}

// Put together here, so that no scanner takes this file for a leak.
const RANDOM = 'q7Zr2LmX9vKd' + '4TnB8wYc1HsP'

describe('masks', () => {
  test.each([
    `new Pool({ connectionString: 'postgres://«app:hunter»@db.example.com:5432/shop', max: 5 })`,
    `const url = "redis://«:p@ss/w#rd»@cache:6379"`,
    'const url = `mysql://${user}«:hunter»@${host}/shop`',
    `const url = 'postgres://«app:»' + '«hunter»' + '@db/shop'`,
    `const dsn = '«app:hunter»@tcp(db)/shop'`,
    `fetch('https://example.com/a?page=2&api_key=«hunter»&sig=«hunter»&q=x')`,
    `connect('host=db user=app password=«hunter» dbname=shop')`,
    `connect("Server=db;Pwd={«hun ter»};User Id=app")`,
    `connect('Server=db;Password=«hun ter»;User Id=app')`,
    `const body = '{"user":"app","secret":"«hunter»"}'`,
    `exec('tool --token «hunter» --verbose')`,
    `const options = { user: 'app', password: '«hunter»', host: 'db' }`,
    `const options = { 'x-api-key': '«hunter»', pin: «1234», port: 5432 }`,
    `const DB_PASSWORD: string =\n  '«hunter»'\nlog('ready')`,
    `const key = '«hunter»', label = 'Key'`,
    `const a = { secret: process.env.X ?? '«hunter»', name: process.env.Y ?? 'shop' }`,
    `use(process.env.JWT_SECRET || '«hunter»', process.env['API_TOKEN'] ?? '«hunter»')`,
    `const secret = mode === 'test' ? '«hunter»' : new TextEncoder().encode('«hunter»')`,
    `const secrets = { mail: '«hunter»' }, apiKeys = ['«hunter»', '«hunter»']`,
    `if (password === '«hunter»' && role === 'admin') redirect('/in')`,
    `if ('«hunter»' !== body.password || mode === 'test') stop()`,
    `if (headers.get('authorization') !== 'Bearer «hunter»') stop()`,
    `users.where('password', '==', '«hunter»').where('role', '=', 'admin')`,
    `headers.set('Authorization', 'Basic «hunter»')`,
    `const [password, setPassword] = useState('«hunter»')`,
    `const headers = [{ key: 'X-Api-Key', value: '«hunter»' }, { key: 'X-Frame-Options', value: 'DENY' }]`,
    `const url = 'postgres://«app:1234/hunter»@db/shop', token = env('MAIL', '«hunter»')`,
    `if (password.trim() === '«hunter»') go('home')`,
    `switch (token) { case '«hunter»': go('home') }`,
    `jwt.sign({ role: 'admin' }, '«hunter»')`,
    `const a = <Map apiKey="«hunter»" title="Map" token={'«hunter»'} id="map">Don't panic</Map>`,
    `// password: «hunter» for staging`,
    `/* The admin password is «hunter2» */`,
    `// const secret = process.env.X ?? '«hunter»'`,
    `// was postgres://«app:hunter»@db/shop`,
    `send('«ada@example.com»')`,
    `new Stripe('sk_${'live'}_«abcdefgh»')`,
    `use('«eyJhbGciOiJIUzI1NiJ9.e30.abc»')`,
    `use('«${RANDOM}»', 'https://example.com/hook/«${RANDOM}»')`,
    `use('«${'0f3a9c'.repeat(6)}»')`,
    'use(`-----BEGIN PRIVATE KEY-----\n  «abc»\n  «def»\n-----END PRIVATE KEY-----`)',
    `use(btoa('«admin:hunter»'), Buffer.from('«admin:hun ter»').toString('base64'), btoa('«hunter:»'))`,
    'use(btoa(`${user}«:hunter»`), btoa(user + "«:hunter»"), Base64.encode("«admin:hunter»"))',
    `const AZURE_STORAGE_KEY = '«hunter»', COSMOS_PRIMARY_KEY = '«hunter»', DATA_KEY = '«hunter»'`,
    `const inngestEventKey = '«hunter»', AZURE_QUERY_KEY = '«hunter»'`,
    'const key = "«admin:hunter»", apiKey = `«hunter:»${id}`',
    `const password = raw('«open sesame»'), secret = '«SELECT none»', pass = '«DO not tell»'`,
  ])('credentials: %s', check)

  test.each([
    `db.query("SELECT id FROM t WHERE a = '«12 Elm Street»' AND b > «42» AND c = $1", [c])`,
    String.raw`run('select id from t where a = \'«it\'\'s»\' -- «note»\n and b = true')`,
    "sql<Row[]>`\n  SELECT \"userId\" /* «note »*/\n  FROM t\n  WHERE a = '«12 Elm»\n  «Street»'\n    AND b = ${ids[0]} AND c = '«x»${f('y', 1)}«z»'\n`",
    "tx`update t set a = ${sql`lower('«x»')`}, b = «7»`",
    `const text = "INSERT INTO t VALUES ('" + a + "', '«x»', " + f(1) + ", «2»)"`,
    `text += " and city = '«Paris»'"`,
    `const lines = ['SELECT a FROM t', 'WHERE a IN (', "'«Paris»', «7»)"]`,
    `const text = "select a as b, concat(c, '«x»') from t" + (d ? " order by field(a, '«y»')" : '')`,
    `use("call greet('«Paris»')", 'set role «james»', sql.lit('«Paris»'))`,
    `knex('t').whereRaw("city = '«Paris»'")`,
    `db.prepare('SELECT a FROM t WHERE b = "«Paris»"')`,
    `db.query("SELECT a FROM t WHERE b = «'it's Paris'»")`,
    `db.query('SET ROLE «james»')`,
    `db.pragma("key = '«hunter»'")`,
    `// Before: SELECT a FROM t WHERE b = '«Paris»'`,
    `conds.push("addr = '«12 Elm Street»'", "u.total > «42»", "data->>'«city»' ilike '«Paris»'")`,
    `conds.push("lower(addr) = lower('«Elm»')", "(a in ('«Elm»'))", ", a = $1, b = '«Elm»'")`,
    `q += " where lower(addr) = '«12 elm street»'" + (a ? " and addr > '«elm»'" : '')`,
    `q += " or day between '«May»' and '«June»'"; rows.push("($1, '«Elm»')")`,
    `use("insert into users as u (addr) values ('«12 Elm Street»')")`,
    `use("insert or ignore into t values ('«Elm»')", "update t u set n = «42»")`,
    `const token = await db.query('SELECT value FROM tokens WHERE user_id = $1', [id, '«hunter»'])`,
    `const pin = await pool.query("select * from pins where a = '«Elm»' and b = «42»")`,
    'const credentials = await sql`SELECT * FROM credentials WHERE user_id = ${id}`',
    `const secret = await run({ text: 'SELECT a FROM t JOIN u ON t.key = u.key WHERE token = ?' })`,
    `const token = await knex('«t»').whereRaw('user_id = ?', [id])`,
    `db.query('UPDATE t SET password = "«hunterTwo»", pin = «1234» WHERE token = :token')`,
  ])('SQL: %s', check)
})

test.each([
  `import { token } from '../lib/auth/token-a1B2c3D4e5F6g7H8i9'`,
  `import '@scope/package/dist/style.css'`,
  `const a = <li key="first" className="grid-cols-2 md:w-1/2 bg-slate-900/50 2xl:px-4">It's 5 o'clock</li>`,
  'const a = <Row key={`row-${id}`} type="password" name="password" placeholder="Your password" />',
  `redirect('/api/auth/reset-password/[token]?next=/orders')`,
  `const password = form.get('password'), token = process.env['API_TOKEN'], secret = String(env('SECRET'))`,
  `const users = pgTable('users', { password: text('password_hash') })`,
  `const options = { credentials: 'include', maxTokens: 4096, queryKey: ['orders'] }`,
  'const headers = { authorization: `Bearer ${token}`, accept: "text/html" }',
  'const url = `postgres://${user}:${password}@${host}:5432/shop?token=${token}`',
  `const TAB_KEYS = ['a', 'b'], tab = { key: 'orders', label: 'Orders' }, c = 'font-key text-7xl'`,
  `fetch('http://localhost:3000/@ada')`,
  `if (event.key === 'Enter' || typeof token === 'string') go('home')`,
  `const t = "Select 3 items from the list, and don't delete from Ada's cart"`,
  `throw new Error('The token is invalid: sign in again with your password')`,
  `// The key is made once, and isn't a Bearer token.`,
  `use('getServerSidePropsWithI18nAndOAuth2Callback', 'NEXT_PUBLIC_S3_BUCKET_URL_V2', '2024-01-01T00:00:00Z')`,
  `const first = <T,>(a: T[]) => a[0], b: <T>(a: T) => T = (a) => a / 2 / /'/.lastIndex`,
  'const key = `user:${id}:orders`, lockKey = `v:${id}`, a = { key: "orders-" + id }',
  'use(btoa(`${user}:${password}`), btoa(user + ":" + pass), Buffer.from(`cursor:${id}`), btoa("hi"))',
  `const a = { dataKey: 'total', primaryKey: 'id', storageKey: 'theme' }, LOCAL_STORAGE_KEY = 'cart'`,
  `use("default-src 'self'", 'width=640', "Tom and Ada like Bob's 2 cats", '(max-width: 600px) 100vw')`,
])('keeps %s', check)

test.each([`const a = 'hunter`, 'const a = `hunter', '/* hunter', 'f(a', 'a)', '<a b="c">'])(
  'shows nothing of %s, which does not tokenize',
  (source) => expect(maskSource(source, 'a.jsx')).toBeUndefined(),
)

test('no line moves, whatever the text', () => {
  const pieces = [
    ...`' " \` \\ \${ } ( ) // /* */ <a> </a> password = : + -- @ :// x 1`.split(' '),
    'SELECT ',
    ' ',
    '\n',
    '\r\n',
    '\u2028',
  ]
  const breaks = (text: string) => text.match(/[\r\n\u2028]/g)
  const noise = fc.array(fc.constantFrom(...pieces), { maxLength: 8 }).map((all) => all.join(''))
  const property = fc.property(noise, fc.constantFrom('', 'sql`', 'secret = `'), (text, head) => {
    const source = head + text + head.slice(-1)
    expect(breaks(maskSource(source, 'a.jsx') ?? source)).toEqual(breaks(source))
  })
  fc.assert(property, { seed: 20_261_221, numRuns: 3000 })
})

test("finds the strings and comments that a parser finds, in the package's own files", () => {
  const root = join(import.meta.dirname, '../../..')
  const files = ['src/cli', 'examples/shop/app'].flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' })
      .filter((file) => /\.tsx?$/.test(file))
      .map((file) => join(root, folder, file)),
  )
  expect(files.length).toBeGreaterThan(30)
  for (const file of files) {
    const text = readFileSync(file, 'utf8')
    const { program, comments } = parse(file, text)
    const expected = new Set(comments.map(({ start }) => start))
    JSON.stringify(program, (_key, node) => {
      if (node?.type === 'Hashbang') expected.add(0)
      const isString = node?.type === 'Literal' && typeof node.value === 'string'
      if (isString || /^Template(Literal|LiteralType)$/.test(node?.type))
        expected.add(node.start + 1)
      return typeof node === 'bigint' ? 0 : node
    })
    const found = tokenize(text, file.endsWith('x'))!
      .filter(({ type }) => type === 'string' || type === 'comment')
      .map(({ start }) => start)
    expect(new Set(found), file).toEqual(expected)
  }
})

// Work that grew with the square of the length would not end before the test's timeout.
test.each([
  'a',
  ' ',
  '://a:',
  'key=',
  'key ',
  'a@',
  'eyJ-',
  'sk-',
  'select a,',
  'or a(',
  'a:',
  '-----BEGIN A-----',
  '${`',
])('gets through 300 KB of %j', (piece) => {
  const count = Math.floor(300_000 / piece.length)
  const source = `\`${piece.repeat(count)}${piece === '${`' ? '`}'.repeat(count) : ''}\`; secret = 'hunter'`
  expect(maskSource(source, 'a.js')?.slice(-16)).toBe(`; secret = '•••'`)
})

test('no output reads source past the masking', () => {
  const src = join(import.meta.dirname, '../../../src')
  const readers = readdirSync(src, { recursive: true, encoding: 'utf8' })
    .filter((file) => /^(cli|reporters|testing|quoting|build.summary).*\.ts$/.test(file))
    .filter((file) => /readSourceFile|as Quotable/.test(readFileSync(join(src, file), 'utf8')))
  expect(readers).toEqual([join('quoting', 'quote.ts')])
})

describe('commands', () => {
  const APP = {
    'package.json':
      '{ "dependencies": { "next": "16.5.2", "better-sqlite3": "12" }, "scripts": { "lint": "TOKEN=hunter2 next lint" } }',
    'next.config.mjs': `const config = {\n  env: { API_SECRET: 'hunter' },\n}\nexport default config\n`,
    'vercel.json': '{\n"crons": [{ "path": "/gone?key=hunter", "schedule": "0 5 * * *" }]\n}',
    'app/layout.jsx': 'export default ({ children }) => <html>{children}</html>',
    'app/page.jsx': `import { db } from '../db'
export default async function Page({ ids }) {
  for (const id of ids) await db.collection('users').where('password', '==', 'hunter').doc(id).findOne({ id })
  for (const id of ids) await db.prepare("SELECT a FROM t WHERE b = 'hunter' AND id = ?").get(id)
  for (const id of ids) await db.connect('postgres://app:hunter@db/shop').query('SELECT a FROM t WHERE id = $1', [id])
}`,
  }

  test.each(['pretty', 'json', 'sarif', 'github'])('scan --format %s shows no secret', (format) => {
    const { out, err } = folderWith(APP).run(scan, '--format', format)
    expect(out).toContain(format === 'pretty' ? 'postgres://•••@db/shop' : 'app/page.jsx')
    expect(out).toContain('/gone')
    expect(out + err).not.toContain('hunter')
  })

  test('init masks its diff, and not the file', () => {
    const folder = folderWith(APP)
    const { out } = folder.run(init)
    expect(out).toContain(`env: { API_SECRET: '•••' }`)
    expect(out).toContain('+export default withCheckup(config)')
    expect(folder.read('next.config.mjs')).toContain(`API_SECRET: 'hunter'`)
  })
})
