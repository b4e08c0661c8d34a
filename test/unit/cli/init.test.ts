import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { parse } from 'jsonc-parser'
import { expect, test } from 'vitest'
import * as init from '../../../src/cli/commands/init.js'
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
  ['export const onRequestError = own\n', 'return registerCheckup()'],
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
