import { eachMapping, FlattenMap, originalPositionFor } from '@jridgewell/trace-mapping'
import { buildSync } from 'esbuild'
import { readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs'
import { join, relative, resolve } from 'node:path'
import { beforeEach, describe, expect, test } from 'vitest'
import { writeLineIndex } from '../../../src/build/line-index.js'
import { createLocator } from '../../../src/instrumentation/call-sites/locator.js'
import { importsIn } from '../../../src/instrumentation/call-sites/source-maps/source-traits.js'
import { findImport } from '../../../src/instrumentation/start-up/importers.js'
import { finish } from '../../../src/model/steps.js'
import { sendNoticesTo } from '../../../src/platform/notices.js'
import { folderWith } from '../../harness/folder.js'

let said: string[]
beforeEach(() => {
  said = []
  sendNoticesTo((text) => said.push(text))
})

/** This project's CLI, bundled and minified as an app's chunk is, with its packages inside. */
const [bundledMap, bundled] = buildSync({
  entryPoints: ['src/cli/commands/scan.ts'],
  outfile: 'chunk.js',
  external: ['oxc-parser'],
  platform: 'node',
  format: 'esm',
  lineLimit: 20_000,
  bundle: true,
  minify: true,
  sourcemap: 'external',
  write: false,
}).outputFiles.map(({ text }) => text) as [string, string]
const plain = JSON.parse(bundledMap)
plain.sources = plain.sources.map((source: string) => resolve(source))

function appWith(code: string, map: string) {
  const { dir } = folderWith({ '.next/server/chunk.js': code, '.next/server/chunk.js.map': map })
  const app = { phase: 'production', dir: resolve('.'), distDir: join(dir, '.next') } as const
  const file = join(app.distDir, 'server/chunk.js')
  const locator = createLocator(app)
  const locate = (line: number, column: number) =>
    finish(locator.locateFrames([{ file, line, column: column + 1 }]))
  return { app, map: `${file}.map`, locate }
}

const lineCount = bundled.split('\n').length
const SPELLINGS = {
  plain: [bundled, JSON.stringify(plain)],
  'indented, with the mappings first and slashes escaped': [
    bundled,
    JSON.stringify({ mappings: plain.mappings, ...plain }, null, 2).replaceAll('/', '\\/'),
  ],
  'in sections': [
    `/**/${bundled}\n${bundled}`,
    JSON.stringify({
      version: 3,
      sections: [
        { offset: { line: 0, column: 4 }, map: plain },
        { map: plain, offset: { line: lineCount, column: 0 } },
      ],
    }),
  ],
} as const

describe.each(['the build', 'the server'])('an index made by %s', (maker) => {
  test.each(Object.entries(SPELLINGS))(
    'agrees with trace-mapping on a map %s',
    (_, [code, map]) => {
      const chunk = appWith(code, map)
      if (maker === 'the build') {
        expect(statSync(writeLineIndex(chunk.app).file).size).toBeLessThan(map.length / 12)
        rmSync(chunk.map)
      }
      const reference = new FlattenMap(map)
      const lines = code.split('\n')
      const compared = { lines: 0, calls: 0, packages: 0 }
      let seen = 0
      eachMapping(reference, ({ generatedLine: line, generatedColumn: column }) => {
        if (seen++ % 7 > 0) return
        const origin = originalPositionFor(reference, { line, column })
        const { location, packages } = chunk.locate(line, column)
        const inPackage = /.*node_modules\/((@[^/]+\/)?[^/]+)/.exec(origin.source!)?.[1]
        if (inPackage) {
          compared.packages++
          return void expect(packages).toEqual([inPackage])
        }
        compared.lines++
        expect(location).toMatchObject({ file: relative('.', origin.source!), line: origin.line })
        if (!/^(\w*\(|await |new )/.test(lines[line - 1]!.slice(column, column + 50))) return
        compared.calls++
        expect(location!.column).toBe(origin.column! + 1)
      })
      expect(Math.min(...Object.values(compared))).toBeGreaterThan(300)
      expect(said).toEqual([])
    },
  )
})

const tiny = (mappings: string) => JSON.stringify({ sources: [resolve('a.js')], mappings })

test.each(['AAKA,AADA', 'AAIA,AACA'])('of a doubled mapping, %s, the later line wins', (twice) => {
  expect(appWith('f()', tiny(twice)).locate(1, 0).location?.line).toBe(6)
})

test.each([
  [
    'opens a block, and is mapped to its brace',
    'async function f() {\n  await g()\n}',
    'AAAmB,MACX',
  ],
  ["is also mapped to a variable's use", 'const a =\n  await g()\na.b()', 'AACE,AACF'],
  ['is mapped to a comment as well', '\n  await g() // c', 'AACE,AAAU'],
])('an await that %s keeps its place', (_, text, mappings) => {
  const map = JSON.stringify({ sources: [resolve('a.js')], sourcesContent: [text], mappings })
  expect(appWith('await g()', map).locate(1, 0).location).toMatchObject({ line: 2, column: 3 })
})

test("unmapped code is not taken for the app's last line", () => {
  const { locate } = appWith('f();g();h()\ni()', tiny('AAAA,I,IACA'))
  const lines = [locate(1, 0), locate(1, 4), locate(1, 8), locate(2, 0)]
  expect(lines.map(({ location }) => location?.line)).toEqual([1, undefined, 2, undefined])
})

test('a broken map costs its own chunk, and a damaged index is named', () => {
  const { app, locate } = appWith('f()', tiny('AAAA'))
  writeFileSync(join(app.distDir, 'server/broken.js'), 'f()')
  writeFileSync(join(app.distDir, 'server/broken.js.map'), '{"sources":["a.js')
  const index = writeLineIndex(app).file
  expect(said).toEqual([expect.stringContaining('server/broken.js will have no line')])

  truncateSync(index, readFileSync(index).length - 3)
  expect(locate(1, 0).location).toEqual({ file: 'a.js', line: 1, column: 1 })
  expect(said[1]).toMatch(/next-checkup-lines\S+ cannot be read .* Build the app again/)
})

test.each([
  ['its map', false, 1],
  ['nothing, and that is said', true, undefined],
])('a chunk that was changed after the build is located by %s', (_, isMapGone, line) => {
  const { app, map, locate } = appWith('f()\ng()', tiny('AAAA;AACA'))
  const index = writeLineIndex(app)
  expect(index.isCurrent()).toBe(true)
  writeFileSync(map.replace(/\.map$/, ''), 'id()\nf()\ng()')
  writeFileSync(map, tiny(';AAAA;AACA'))
  if (isMapGone) rmSync(map)
  expect(index.isCurrent()).toBe(false)
  expect(locate(2, 0).location?.line).toBe(line)
  expect(said.join().includes('change no chunk after the build')).toBe(isMapGone)
})

test.each([
  ['webpack://web/./lib/a.js', 'lib/a.js'],
  ['webpack://_N_E/(rsc)/./lib/a.js', 'lib/a.js'],
  ['webpack://web/../../packages/data/a.js', '../../packages/data/a.js'],
])("webpack's %s is %s", (source, file) => {
  const { locate } = appWith('f()', JSON.stringify({ sources: [source], mappings: 'AAAA' }))
  expect(locate(1, 0).location?.file).toBe(file)
})

test.each([
  ['src/lib/server.ts', 2],
  ['@acme/server', 1],
  ['../../packages/heavy/src/index.js', 3],
  ['src/app/table.js', 4],
  ['src/components/chart.tsx', 5],
  ['src/lib/other.ts', undefined],
])('the import of %s is on line %s', (name, line) => {
  const specifiers = ['@acme/server', '@/lib/server', '@acme/heavy', './table', '@components/chart']
  const imports = importsIn(specifiers.map((one) => `import '${one}'`).join('\n'))
  expect(findImport(name, [{ file: 'src/app/page.tsx', imports }])?.location?.line).toBe(line)
})

test('imports are found in every spelling, and not in comments or types', () => {
  const text = `import a from 'a'
import {
  b,
} from "b"
import 'c'
export * as d from 'd'
const e = require('e')
const f = () => import('f')
import type { G } from 'g'
// import h from 'h'
/*
import i from 'i'
*/
export const j = 'j'`
  expect(
    importsIn(text).map(({ specifier, line, isLazy }) => specifier + line + (isLazy ? '?' : '')),
  ).toEqual(['a1', 'b2', 'c5', 'd6', 'e7', 'f8?'])
})
