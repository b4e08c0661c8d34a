import { mkdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import * as command from '../../../src/cli/commands/scan.js'
import { scan as scanTool } from '../../../src/cli/mcp/tools.js'
import { findNextApp } from '../../../src/cli/next-app.js'
import { folderWith, type Files } from '../../harness/folder.js'

const json = JSON.stringify
const POOL = "import { Pool } from 'pg'\nexport const pool = new Pool()"
const asks = (range: string, name = '@x/db'): Files => ({
  'apps/web/package.json': json({ dependencies: { next: '16.1.0', [name]: range } }),
})
const imports = (specifier: string): Files => ({
  'apps/web/app/layout.tsx': `import '${specifier}'\nexport default () => null`,
})
const db = (manifest: object, files: Files): Files =>
  Object.fromEntries(
    Object.entries({ 'package.json': json({ name: '@x/db', ...manifest }), ...files }).map(
      ([file, text]) => [`packages/db/${file}`, text],
    ),
  )
const REPO: Files = {
  'package.json': json({ workspaces: ['apps/*', 'packages/*'] }),
  ...asks('*'),
  ...imports('@x/db'),
}
const PLAIN = db({}, { 'index.ts': POOL })
const pnpm = (text: string): Files => ({ 'package.json': '{}', 'pnpm-workspace.yaml': text })

function scanIn({ run }: ReturnType<typeof folderWith>) {
  const result = JSON.parse(run(command, 'apps/web', '--json').out)
  return { ...result, places: result.findings.map(({ location }) => location.file) }
}
const scan = (files: Files) => scanIn(folderWith({ ...REPO, ...files }))

describe('an import is followed', () => {
  test.each<[string, Files]>([
    ['in an npm or Bun workspace', PLAIN],
    [
      'in a Yarn workspace',
      { ...PLAIN, 'package.json': json({ workspaces: { packages: ['./packages/*/'] } }) },
    ],
    ['in a pnpm workspace', { ...PLAIN, ...asks('workspace:^'), ...pnpm("packages:\n  - '**'") }],
    [
      'past settings of pnpm in the app',
      { ...PLAIN, 'apps/web/pnpm-workspace.yaml': 'hoist: true' },
    ],
    [
      'to a version that fits',
      { ...asks('^2.0.0'), ...db({ version: '2.1.0' }, { 'index.ts': POOL }) },
    ],
    ['under another name', { ...PLAIN, ...asks('workspace:@x/db@*', 'db'), ...imports('db') }],
    ['by file:', { ...PLAIN, 'package.json': '{}', ...asks('file:../../packages/db') }],
    ['by a relative path', { ...PLAIN, ...imports('../../../packages/db') }],
    ['by main', db({ main: 'lib/pool.js' }, { 'lib/pool.js': POOL })],
    ['by a subpath', { ...imports('@x/db/a/b'), ...db({}, { 'a/b.ts': POOL }) }],
    [
      'by a pattern',
      { ...imports('@x/db/b'), ...db({ exports: { './*': './a/*.ts' } }, { 'a/b.ts': POOL }) },
    ],
    [
      'by a condition',
      db({ exports: { browser: './b.js', node: './a.js' } }, { 'a.js': POOL, 'b.js': '' }),
    ],
    ['to an unbuilt main', db({ main: 'dist/index.cjs' }, { 'src/index.ts': POOL })],
    ['to unbuilt exports', db({ exports: { import: './dist/esm/a.mjs' } }, { 'src/a.ts': POOL })],
    ["to a build's folder", db({ exports: { '.': './dist' } }, { 'src/index.ts': POOL })],
    ["to a format's folder", db({ main: 'dist/esm/' }, { 'src/index.ts': POOL })],
    ['to a file named like a build', db({ main: 'lib' }, { 'lib.ts': POOL, 'src/index.ts': '' })],
    ['past a build', db({ main: 'lib/a.js' }, { 'lib/a.js': POOL, 'src/a.ts': POOL })],
    [
      'by outDir and rootDir',
      db(
        { main: 'made/a.js' },
        {
          'tsconfig.json': json({ compilerOptions: { outDir: 'made', rootDir: 'code' } }),
          'code/a.ts': POOL,
        },
      ),
    ],
    ['from .js to .ts', db({}, { 'index.ts': "export * from './a.js'", 'a.ts': POOL })],
    [
      'by an imports map',
      db({ imports: { '#*': './src/*.js' } }, { 'index.ts': "import '#a'", 'src/a.ts': POOL }),
    ],
    [
      "by the package's own paths",
      {
        'apps/web/tsconfig.json': json({ compilerOptions: { paths: { '@/*': ['./*'] } } }),
        'apps/web/a.ts': '',
        ...db(
          {},
          {
            'tsconfig.json': json({ compilerOptions: { paths: { '@/*': ['./src/*'] } } }),
            'index.ts': "import '@/a'",
            'src/a.ts': POOL,
          },
        ),
      },
    ],
    [
      'by paths from a base that is not installed',
      {
        ...imports('~/a'),
        'apps/web/tsconfig.json': json({ extends: ['@absent/base', '@x/db/base.json'] }),
        ...db(
          {},
          {
            'base.json': json({ compilerOptions: { paths: { '~/*': ['./src/*'] } } }),
            'src/a.ts': POOL,
          },
        ),
      },
    ],
  ])('%s', (_name, files) => {
    const file = Object.keys(files).findLast((name) => files[name] === POOL)
    expect(scan(files)).toMatchObject({ places: [`../../${file}`], unfollowed: [], problems: [] })
  })

  test('through a link in node_modules', () => {
    const folder = folderWith({ ...REPO, ...PLAIN, 'package.json': '{}' })
    mkdirSync(join(folder.dir, 'node_modules/@x'), { recursive: true })
    symlinkSync(join(folder.dir, 'packages/db'), join(folder.dir, 'node_modules/@x/db'), 'junction')
    expect(scanIn(folder).places).toEqual(['../../packages/db/index.ts'])
  })

  test.each<[string, (text: string) => string | Buffer]>([
    ['a BOM and CRLF', (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`],
    ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ])('through files with %s', (_name, encode) => {
    const files = Object.entries({ ...REPO, ...PLAIN, ...pnpm('packages:\n  - packages/*\n') })
    const encoded = Object.fromEntries(files.map(([file, text]) => [file, encode(String(text))]))
    expect(scan(encoded)).toEqual(scan(PLAIN))
  })
})

test.each<[string, Files]>([
  ['a file that the app does not reach', db({}, { 'index.ts': '', 'other.ts': POOL })],
  [
    "a registry's version",
    { ...asks('^1.0.0'), ...db({ version: '2.0.0' }, { 'index.ts': POOL }) },
  ],
  ['a folder that is left out', { ...PLAIN, ...pnpm("packages: ['**', '!packages/db']") }],
  ['an installed package', { 'node_modules/@x/db/index.js': POOL }],
  ['a style sheet', imports('./absent.css')],
  ['a declaration file', { ...imports('./types'), 'apps/web/app/types.d.ts': '' }],
  ['a comment or a type', { 'apps/web/lib/a.ts': "// require('./b')\nlet c: import('./c').C" }],
  ['a broken test', { 'apps/web/lib/a.test.ts': "import './absent'\nconst =" }],
])('%s is neither checked nor missed', (_name, files) => {
  expect(scan(files)).toMatchObject({ findings: [], unfollowed: [], problems: [] })
})

test.each<[string, Files]>([
  ['no such file', imports('./absent')],
  ['no alias or dependency', imports('@/lib/db')],
  ['no such package', asks('workspace:*')],
  ['does not export it', db({ exports: { './a': './a.ts' } }, {})],
  ['source was not found', db({ main: 'dist/index.js' }, { 'dist/index.js': POOL })],
  ['only its types', db({ main: 'made/a.js', types: 'index.d.ts' }, { 'index.d.ts': '' })],
  ['no such entry', imports('#db')],
  ['generated', { ...imports('../.made/a'), 'apps/web/.made/a.ts': POOL }],
])('an import that ends in "%s" is named in every format', async (reason, files) => {
  const { run, dir } = folderWith({ ...REPO, ...files })
  expect(scan(files).unfollowed).toMatchObject([{ file: 'app/layout.tsx', line: 1 }])
  for (const format of ['pretty', 'json', 'sarif', 'github']) {
    const { code, out } = run(command, 'apps/web', '--format', format)
    expect([code, out]).toEqual([0, expect.stringContaining(reason)])
    expect(out).not.toContain('No findings')
  }
  const { lines } = await scanTool({ appDir: join(dir, 'apps/web') } as any, undefined)
  expect(lines.join('\n')).toContain(reason)
})

test.each<[RegExp, Files]>([
  [/^..\/..\/pnpm-workspace.yaml cannot be read: .* at line 2/, pnpm('packages:\n\t- secret')],
  [
    /^..\/..\/packages\/db\/package.json cannot be read: .* at line 1/,
    db({}, { 'package.json': '{' }),
  ],
  [
    /^..\/..\/packages\/db\/tsconfig.json does not parse/,
    db({}, { 'tsconfig.json': '{', 'index.ts': '' }),
  ],
  [/catalog that was not found/, asks('catalog:absent', 'next')],
  [/save it as UTF-8/, { 'apps/web/lib/a.ts': Buffer.from("const \xff = '\x95\\'", 'latin1') }],
])('the problem %s is named, and the scan goes on', (problem, files) => {
  expect(scan(files).problems).toEqual([expect.stringMatching(problem)])
  expect(json(scan(files))).not.toContain('secret')
})

test.each<[string, Files]>([
  ['catalog:', pnpm('catalog:\n  next: 16.10')],
  ['catalog:default', pnpm('catalog:\n  next: 16.10')],
  ['catalog:', pnpm('catalogs:\n  default:\n    next: 16.10')],
  ['catalog:new', pnpm('catalog: { next: 15.5.0 }\ncatalogs:\n  new: { next: "16.10" }')],
  ['catalog:', { 'package.json': json({ workspaces: { catalog: { next: '16.10' } } }) }],
  ['catalog:new', { 'package.json': json({ catalogs: { new: { next: '16.10' } } }) }],
  ['catalog:', { '.yarnrc.yml': 'catalog:\n  next: 16.10' }],
])('%s gives the version, case %#', (range, files) => {
  const { dir } = folderWith({ ...REPO, ...asks(range, 'next'), ...files })
  expect(findNextApp('scan', dir, 'apps/web').nextVersion).toBe('16.10')
})

test("the MCP tool takes a package's files, and names what it did not check", async () => {
  const { dir } = folderWith({ ...REPO, ...PLAIN, 'apps/web/scripts/a.ts': POOL })
  const ask = (...files: string[]) => scanTool({ appDir: join(dir, 'apps/web') } as any, files)
  expect((await ask('../../packages/db')).data).toMatchObject({
    total: 1,
    files: { read: 3, checked: 2, inWorkspace: 1 },
  })
  expect((await ask('scripts/a.ts')).data).toMatchObject({ total: 0, unchecked: ['scripts/a.ts'] })
  await expect(ask('../../package.json')).rejects.toThrow('no file or folder')
})

test('what takes the workspace to find fails only a baseline that could see it', () => {
  const action =
    "import { revalidateTag } from 'next/cache'\nexport const f = () => revalidateTag('a')"
  const far = {
    ...PLAIN,
    ...pnpm('packages: [packages/*]\ncatalog: { next: 16.1.0 }'),
    ...asks('catalog:', 'next'),
    'apps/web/lib/action.ts': action,
  }
  const clean = folderWith(REPO)
  clean.run(command, 'apps/web', '--baseline', 'known.json', '--update-baseline')
  const current = clean.read('known.json')
  const earlier = JSON.parse(current)
  delete earlier.scan.rules['workspace-packages']
  const check = (baseline: string, files: Files) =>
    folderWith({ ...REPO, ...files, 'known.json': baseline }).run(
      command,
      'apps/web',
      '--baseline',
      'known.json',
    )
  expect(check(json(earlier), far)).toMatchObject({
    code: 0,
    err: expect.stringContaining('2 findings cannot fail'),
  })
  expect(check(json(earlier), { ...far, 'apps/web/lib/db.ts': POOL }).code).toBe(1)
  expect(check(current, far).code).toBe(1)
})

test.each([
  ['src/index.tsx', ['client-api-on-server']],
  ['dist/index.js', []],
])(
  "a hook in a package whose main is %s gives %j, since a build may add 'use client'",
  (main, rules) => {
    const { findings } = scan({
      ...db(
        { main },
        {
          'src/index.tsx':
            "import { useState } from 'react'\nexport const Box = () => <p>{useState(1)[0]}</p>",
        },
      ),
      'apps/web/app/page.tsx': "import { Box } from '@x/db'\nexport default () => <Box />",
    })
    expect(
      findings.map(({ rule }: any) => rule).filter((rule: string) => rule.startsWith('client-api')),
    ).toEqual(rules)
  },
)
