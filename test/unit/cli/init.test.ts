import { execFileSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import { parse } from 'jsonc-parser'
import { expect, test } from 'vitest'
import * as init from '../../../src/cli/commands/init.js'
import { OLDEST_NEXT } from '../../../src/cli/init/supported-version.js'
import { folderWith, type Files } from '../../harness/folder.js'

const APP = {
  'package.json': '{ "dependencies": { "next": "16.5.2" }, "scripts": { "dev": "next dev" } }',
  'app/layout.jsx': '',
  'node_modules/next-checkup/package.json': '{}',
}

/** Runs init twice, and insists that the second run changes nothing. */
function initialised(files: Files, ...flags: string[]) {
  const folder = folderWith(files)
  const { out } = folder.run(init, ...flags)
  expect(folder.run(init, ...flags).out).toContain('Nothing changed')
  return { ...folder, out, has: (file: string) => existsSync(join(folder.dir, file)) }
}

test('a JavaScript app gets both files, and sees the diff', () => {
  const { read, out } = initialised(APP)
  expect(read('instrumentation.js')).toBe(
    "import { registerCheckup } from 'next-checkup'\n\nexport function register() {\n  return registerCheckup()\n}\n\nexport { onRequestError } from 'next-checkup'\n",
  )
  expect(read('next.config.mjs')).toContain('export default withCheckup({})')
  expect(out).toContain('+  return registerCheckup()')
})

test('the file goes where Next.js looks, with the ending that it looks for', () => {
  const { 'app/layout.jsx': _, ...rest } = APP
  expect(
    initialised({ ...rest, 'src/app/layout.tsx': '', 'tsconfig.json': '{}' }).has(
      'src/instrumentation.ts',
    ),
  ).toBe(true)
  expect(
    initialised({
      ...APP,
      'next.config.js': "module.exports = { pageExtensions: ['page.js'] }",
    }).has('instrumentation.page.js'),
  ).toBe(true)
})

test.each([
  ['next.config.ts', 'const c: C = {};\nexport default c;\n', 'export default withCheckup(c);'],
  ['next.config.ts', 'export default { a: 1 } satisfies C\n', 'withCheckup({ a: 1 } satisfies C)'],
  ['next.config.mjs', 'export default withA(withB({}))\n', 'withCheckup(withA(withB({})))'],
  [
    'next.config.mjs',
    'export default async function (phase) {\n  return {}\n}\n',
    'export default withCheckup(nextConfig)',
  ],
  ['next.config.mjs', 'const c = {}\nexport { c as default }\n', 'export default withCheckup(c)'],
  [
    'next.config.js',
    'module.exports = (phase) => ({})\n',
    'module.exports = withCheckup((phase) => ({}))',
  ],
  [
    'next.config.js',
    'module.exports = {}\nmodule.exports.a = 1\n',
    'a = 1\n\nmodule.exports = withCheckup(module.exports)',
  ],
])('wraps %s: %j', (file, before, after) => {
  expect(initialised({ ...APP, [file]: before }).read(file)).toContain(after)
})

test.each([
  [
    "export async function register() {\n  if (edge) return\n  await import('./node')\n}\n",
    '{\n  await registerCheckup()\n  if (edge) return',
  ],
  [
    'export const register = () => start()\n',
    'async () => {\n  await registerCheckup()\n  return start()\n}',
  ],
  ["export { register } from 'other'\n", 'await registerCheckup()\n  await registerApp()'],
  ['export const register = () => start({\n  a: 1,\n})\n', '  return start({\n    a: 1,\n  })\n}'],
])('keeps what instrumentation has: %j', (before, after) => {
  const text = initialised({ ...APP, 'instrumentation.js': before }).read('instrumentation.js')
  expect(text).toContain(after)
  expect(text.match(/onRequestError/g)).toHaveLength(1)
})

test('keeps a byte-order mark, UTF-16 and CRLF', () => {
  const encoded = (text: string) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')
  const { dir } = initialised({ ...APP, 'next.config.mjs': encoded('export default {}\n') })
  expect(readFileSync(join(dir, 'next.config.mjs'))).toEqual(
    encoded(
      "import { withCheckup } from 'next-checkup/config'\n\nexport default withCheckup({})\n",
    ),
  )
})

test('what it cannot edit safely, it leaves and prints', () => {
  const { read, out } = initialised({ ...APP, 'next.config.mjs': 'export default {' })
  expect(read('next.config.mjs')).toBe('export default {')
  expect(out).toMatch(/does not parse[^]*export default withCheckup\(nextConfig\)/)
})

test('--dry-run writes nothing', () => {
  const { run, dir } = folderWith(APP)
  expect(run(init, '--dry-run').out).toContain('2 files would change')
  expect(existsSync(join(dir, 'instrumentation.js'))).toBe(false)
})

test('--vscode adds or repairs, and keeps comments and other entries', () => {
  const file = '.vscode/launch.json'
  const launchOf = (entry: string) =>
    initialised(
      {
        ...APP,
        [file]: `{\n  // Mine\n  "configurations": [\n    ${entry} // Also mine\n  ]\n}\n`,
      },
      '--vscode',
    ).read(file)
  const added = launchOf('{ "name": "Chrome", "type": "chrome" }')
  expect(added).toMatch(/\/\/ Mine[^]*\/\/ Also mine/)
  expect(parse(added).configurations).toMatchObject([
    { name: 'Chrome' },
    { type: 'node', runtimeArgs: ['run', 'dev'] },
  ])
  const repaired = launchOf(
    '{ "type": "node-terminal", "command": "npm run dev", "sourceMaps": false }',
  )
  expect(parse(repaired).configurations).toMatchObject([{ sourceMaps: true }])
})

test('an older Next.js gets the badge by one import, and a newer one by its config', () => {
  const older = { ...APP, 'package.json': '{ "dependencies": { "next": "^15.5.0" } }' }
  expect(initialised(APP).has('instrumentation-client.js')).toBe(false)
  expect(initialised(older).read('instrumentation-client.js')).toBe("import 'next-checkup/badge'\n")
  const own = 'import { init } from "monitor";\r\n\r\ninit();\r\n'
  expect(
    initialised({ ...older, 'instrumentation-client.ts': own }).read('instrumentation-client.ts'),
  ).toBe('import { init } from "monitor";\r\nimport "next-checkup/badge";\r\n\r\ninit();\r\n')
})

test('--mcp adds the server to what .mcp.json has', () => {
  const server = { command: 'npx', args: ['next-checkup', 'mcp'] }
  const plain = initialised(APP)
  expect([plain.has('.mcp.json'), plain.out]).toEqual([false, expect.stringContaining('--add-mcp')])
  expect(JSON.parse(initialised(APP, '--mcp').read('.mcp.json'))).toEqual({
    mcpServers: { 'next-checkup': server },
  })
  const own =
    '\ufeff{\r\n\t// Ours\r\n\t"mcpServers": {\r\n\t\t"db": { "command": "db" },\r\n\t},\r\n\t"more": 1\r\n}\r\n'
  const text = initialised({ ...APP, '.mcp.json': own }, '--mcp').read('.mcp.json')
  expect(text).toMatch(/^\ufeff\{\r\n\t\/\/ Ours\r\n/)
  expect(parse(text.slice(1))).toEqual({
    mcpServers: { db: { command: 'db' }, 'next-checkup': server },
    more: 1,
  })
})

test.each(['{ "mcpServers": ', '[]', '{ "mcpServers": [] }'])(
  '--mcp leaves %s as it is, and says why',
  (own) => {
    const { read, out } = initialised({ ...APP, '.mcp.json': own }, '--mcp')
    expect([read('.mcp.json'), out]).toEqual([own, expect.stringContaining('Not changed, because')])
  },
)

test("--mcp names an app of a workspace from the repository's root", () => {
  const files = Object.entries(APP).map(([file, text]) => [`apps/web/${file}`, text])
  const { read } = initialised(
    { '.git/HEAD': '', ...Object.fromEntries(files) },
    'apps/web',
    '--mcp',
  )
  expect(JSON.parse(read('.mcp.json')).mcpServers['next-checkup-web']).toEqual({
    command: 'node',
    args: ['apps/web/node_modules/next-checkup/dist/cli/bin.js', 'mcp', 'apps/web'],
  })
})

test('indents what it wraps, but not the lines of a template', () => {
  const before = 'export default withA({\n  css: `a\nb`,\n\n  b: 1,\n})\n'
  expect(initialised({ ...APP, 'next.config.mjs': before }).read('next.config.mjs')).toContain(
    'export default withCheckup(\n  withA({\n    css: `a\nb`,\n\n    b: 1,\n  }),\n)\n',
  )
})

test.each([
  ['14.2.3', true],
  ['^14.1.0', true],
  ['~15.4.1', true],
  ['15.4.0-canary.3', true],
  ['^15.2.0', false],
  ['15.x', false],
  ['15.5.0', false],
  ['>=14', false],
  ['^14 || ^16', false],
  ['latest', false],
])('Next.js %s is too old: %s', (next, isOld) => {
  const { out } = initialised({
    ...APP,
    'package.json': JSON.stringify({ dependencies: { next } }),
  })
  expect(out.includes('needs Next.js 15.5 or later')).toBe(isOld)
})

test('the oldest version is that of the peer range', () => {
  const manifest = readFileSync(join(import.meta.dirname, '../../../package.json'), 'utf8')
  expect(JSON.parse(manifest).peerDependencies.next).toBe(`>=${OLDEST_NEXT}`)
})

const OWN = "import * as Sentry from './own.js'\nimport { capture } from './own.js'\n"

test.each([
  `${OWN}export function onRequestError(e, r, c) {\n  capture(e, r, c)\n}`,
  `${OWN}export const onRequestError = (...all) => capture(...all)`,
  `${OWN}export async function onRequestError(e, { path }) { capture(e) }`,
  `${OWN}export const onRequestError = Sentry.capture`,
  `${OWN}export const onRequestError = capture ? capture : undefined`,
  `${OWN}const onRequestError = (e) => capture(e)\nexport { onRequestError }`,
  `${OWN}export { capture as onRequestError }`,
  `${OWN}export const { register, onRequestError } = Sentry`,
  "export { register, onRequestError } from './own.js'",
  "import { onRequestError } from './own.js'\nexport { onRequestError }",
  "export * from './own.js'",
  `${OWN}import { onRequestError as ours } from 'next-checkup'\nexport const onRequestError = (...all) => (ours(...all), capture(...all))`,
])('both hooks get each error once: %j', (before) => {
  const { dir } = initialised({
    ...APP,
    'package.json': '{ "type": "module", "dependencies": { "next": "16.5.2" } }',
    'node_modules/next-checkup/package.json': '{ "type": "module", "exports": "./index.js" }',
    'node_modules/next-checkup/index.js':
      "export function registerCheckup() {}\nexport const onRequestError = (...all) => console.log('ours', all.length)",
    'own.js':
      "export function register() {}\nexport const capture = (e) => console.log('own', e)\nexport { capture as onRequestError }",
    'instrumentation.js': before,
  })
  const script = "import('./instrumentation.js').then((m) => m.onRequestError('boom', {}, {}))"
  const printed = execFileSync(process.execPath, ['-e', script], { cwd: dir, encoding: 'utf8' })
  expect(stripVTControlCharacters(printed)).toBe('ours 3\nown boom\n')
})

test("Sentry's hook keeps its types, and CommonJS is merged too", () => {
  const merged = (file: string, text: string) => initialised({ ...APP, [file]: text }).read(file)
  expect(
    merged('instrumentation.ts', 'export const onRequestError = Sentry.captureRequestError\n'),
  ).toContain('function onRequestError(...args: Parameters<typeof appOnRequestError>) {')
  expect(
    merged('instrumentation.js', 'module.exports = { register() {}, onRequestError: own }\n'),
  ).toContain(
    "await require('next-checkup').onRequestError(...args)\n  return appOnRequestError?.(",
  )
})

test.each([
  'export const onRequestError = sdk?.report',
  'const report = dsn ? send : undefined\nexport const onRequestError = report',
  'export const onRequestError = undefined',
])('a hook that may be absent is called only if it is there: %s', (text) => {
  const { read } = initialised({ ...APP, 'instrumentation.ts': text })
  expect(read('instrumentation.ts')).toContain('Parameters<NonNullable<typeof appOnRequestError>>')
  expect(read('instrumentation.ts')).toContain('return appOnRequestError?.(...args)')
})

const launchWith = (name: string, type = 'node-terminal') =>
  Buffer.from(
    `{ "configurations": [\n{ "name": "${name}", "type": "${type}", "command": "npm run dev", "sourceMaps": false }\n] }`,
    'latin1',
  )

test.each([
  ['Windows-1252', '\x93Caf\xe9\x94 \x80', '“Café” €'],
  ['Shift-JIS', '\x88\xea\x97\x97\x95\x5c', '一覧表'],
  ['Windows-1251', '\xd2\xe5\xf1\xf2', 'not as UTF-8'],
])('launch.json in %s is repaired, and keeps its bytes', (_, name, shown) => {
  const { dir, out } = initialised({ ...APP, '.vscode/launch.json': launchWith(name) }, '--vscode')
  expect(readFileSync(join(dir, '.vscode/launch.json'), 'latin1')).toBe(
    launchWith(name).toString('latin1').replace('false', 'true'),
  )
  expect(out).toContain(shown)
})

test('a code page that cannot be read is named as the likely cause', () => {
  const files = { ...APP, '.vscode/launch.json': launchWith('\xb3\x5c') }
  expect(initialised(files, '--vscode').out).toMatch(/Save it as UTF-8[^]*does not parse/)
})

test('a last byte that looks like a space is kept', () => {
  const { dir } = initialised({
    ...APP,
    'instrumentation.js': Buffer.from('// \xb0\xa0', 'latin1'),
  })
  expect(readFileSync(join(dir, 'instrumentation.js'), 'latin1')).toContain('// \xb0\xa0\n')
})

test('--vscode mends a mistyped type, and adds no second entry', () => {
  const files = { ...APP, '.vscode/launch.json': launchWith('Dev', 'Node_Terminal') }
  expect(parse(initialised(files, '--vscode').read('.vscode/launch.json')).configurations).toEqual([
    { name: 'Dev', type: 'node-terminal', command: 'npm run dev', sourceMaps: true },
  ])
})
