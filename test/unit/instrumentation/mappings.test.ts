import { transformSync } from 'esbuild'
import { readFileSync } from 'node:fs'
import { SourceMap } from 'node:module'
import { expect, test } from 'vitest'
import { originOf } from '../../../src/instrumentation/call-sites/source-maps/mappings.js'

test("every position of a minified file maps as Node's own reader maps it", () => {
  const { code, map } = transformSync(
    readFileSync('src/instrumentation/requests/live-request.ts', 'utf8'),
    {
      loader: 'ts',
      minify: true,
      lineLimit: 400,
      sourcemap: true,
      sourcefile: 'request.ts',
    },
  )
  const payload = JSON.parse(map)
  const reference = new SourceMap(payload)
  let compared = 0
  for (const [line, text] of code.split('\n').entries()) {
    for (let column = 0; column < text.length; column++) {
      const entry: any = reference.findEntry(line, column)
      if (entry.generatedLine !== line) continue
      expect(originOf(payload, line, column)).toMatchObject({
        source: 'request.ts',
        line: entry.originalLine,
        column: entry.originalColumn,
      })
      compared++
    }
  }
  expect(compared).toBeGreaterThan(1000)
})

test('sections are offset by line and column', () => {
  const section = (line: number, column: number, source: string) => ({
    offset: { line, column },
    map: { sources: [source], mappings: 'AAAA,KACA' },
  })
  const map = { sections: [section(0, 0, 'a.js'), section(0, 20, 'b.js')] }
  expect(originOf(map, 0, 19)).toMatchObject({ source: 'a.js', line: 1 })
  expect(originOf(map, 0, 24)).toMatchObject({ source: 'b.js', line: 0 })
  expect(originOf(map, 0, 25)).toMatchObject({ source: 'b.js', line: 1 })
})

test.each(['AAKA,AADA', 'AAIA,AACA'])(
  'of a doubled mapping, %s, the later line wins',
  (mappings) => {
    expect(originOf({ sources: ['a.js'], mappings }, 0, 0)).toMatchObject({ line: 5 })
  },
)
