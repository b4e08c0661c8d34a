import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { applyBaseline } from '../../../src/cli/baseline.js'
import { withComments } from '../../../src/cli/baseline/comments.js'
import { at, loopFinding, packageFinding } from '../../harness/findings.js'
import { folderWith } from '../../harness/folder.js'

const rules = [
  { id: 'n-plus-one-query', revision: 2 },
  { id: 'duplicate-query', revision: 2 },
  { id: 'n-plus-one-fetch' },
]

function baselineWith(text = '') {
  const { dir, read } = folderWith({ 'known.json': text })
  let notes = ''
  const apply = (findings: any[], update: boolean) =>
    applyBaseline(
      { baseline: 'known.json', 'update-baseline': update },
      'report',
      { findings, rules },
      { cwd: dir, err: (note) => (notes = `${notes}${note}`) },
    )
  return {
    failing: (...findings: any[]) => apply(findings, false).failing.map(({ id }) => id),
    update: (...findings: any[]) => void apply(findings, true),
    entries: () => JSON.parse(read('known.json')).report.findings,
    edit: (change: (text: string) => string) =>
      writeFileSync(join(dir, 'known.json'), change(read('known.json'))),
    notes: () => notes,
  }
}

function accepting(...findings: any[]) {
  const baseline = baselineWith()
  baseline.update(...findings)
  return baseline
}

const inLoop = (file: string, line: number, fields = {}) =>
  loopFinding({ key: `${file}${line}`, loop: at(file, line), ...fields })
const first = loopFinding()
const inProduction = loopFinding({ key: 'OrderRow', loop: undefined })
const writtenOut = loopFinding({ key: 'lines', loop: undefined, writtenOut: true })

describe("today's entries", () => {
  test("hold the loop's file and no line", () => {
    const baseline = accepting(first, inLoop('app/orders/page.tsx', 9))
    const { rule, route, subject } = first
    expect(baseline.entries()).toEqual([
      { rule, route, subject, file: 'lib/customers.ts', loop: 'app/orders/page.tsx', count: 2 },
    ])
    expect(
      baseline.failing(inLoop('app/orders/page.tsx', 30), inLoop('app/orders/page.tsx', 40)),
    ).toEqual([])
  })

  test.each(['app/orders/page.tsx', 'lib/export.ts'])('fail on a second loop, in %s', (file) => {
    const second = inLoop(file, 20)
    expect(accepting(first).failing(second, first)).toEqual([second.id])
  })

  test('fail on the same statement in another file', () => {
    const elsewhere = loopFinding({ location: at('lib/other.ts', 1), loop: undefined })
    expect(accepting(inProduction).failing(elsewhere)).toEqual([elsewhere.id])
  })

  test('of dev cover production, and the reverse', () => {
    expect(accepting(first).failing(inProduction)).toEqual([])
    expect(accepting(first).failing(first, inProduction)).toEqual([])
    expect(accepting(inProduction).failing(first, inLoop('lib/export.ts', 1))).toEqual([])
    const second = loopFinding({ key: 'Badge', loop: undefined })
    expect(accepting(first).failing(inProduction, second)).toEqual([second.id])
  })

  test('of calls that are written out cover no loop', () => {
    expect(accepting(writtenOut).failing(writtenOut, first)).toEqual([first.id])
  })

  test('of a dependency cover it whichever statement it names', () => {
    const baseline = accepting(packageFinding())
    const other = packageFinding({ package: 'other', key: 'other' })
    const own = loopFinding({ location: at('app/orders/page.tsx', 2) })
    expect(baseline.failing(packageFinding({ subject: 'SELECT 1' }), other, own)).toEqual([
      other.id,
      own.id,
    ])
  })
})

describe("the release's baseline", () => {
  const path = join(import.meta.dirname, '../summary/release-0.1.0/baseline.json')
  const released = () => baselineWith(readFileSync(path, 'utf8'))
  const known = {
    route: '/api/loop',
    subject: 'SELECT $1::int AS id, ? AS note',
    location: at('lib/db.js', 5),
  }

  test.each([
    [
      'split by loop',
      [inLoop('a.js', 1, known), inLoop('a.js', 2, known), inLoop('b.js', 1, known)],
    ],
    [
      'split by operation',
      ['a', 'b'].map((key) => loopFinding({ ...known, key, operation: `trpc ${key}` })),
    ],
    ['at a corrected line', [loopFinding({ ...known, location: at('lib/posts.js', 1) })]],
    ['in two files', [loopFinding(known), loopFinding({ ...known, location: at('b.js', 1) })]],
    ['written out', [{ ...writtenOut, ...known }]],
    ["as a dependency's", [packageFinding({ ...known, location: at('app/page.js', 1) })]],
  ])('covers its statement %s', (_name, findings) => {
    const baseline = released()
    expect(baseline.failing(...findings)).toEqual([])
    expect(baseline.notes()).toContain(`0 new, ${findings.length} known`)
    expect(baseline.notes()).toContain('7 findings did not come up')
  })

  test("covers a dependency's statements that had no line, folded into one", () => {
    const baseline = released()
    baseline.edit((text) => text.replaceAll(/"file": "lib\/db.js",(?=\s+"subject": "SELECT)/g, ''))
    expect(baseline.failing(packageFinding({ route: known.route }))).toEqual([])
  })

  test('fails on another statement or route, unless only a corrected verdict finds it', () => {
    const fresh = [{ subject: 'SELECT 1' }, { route: '/new' }].map((change) =>
      loopFinding({ ...known, ...change }),
    )
    const corrected = loopFinding({ revision: 2 })
    expect(released().failing(...fresh, corrected)).toEqual(fresh.map(({ id }) => id))
  })

  test("hands an entry's reason on to its loops, and is strict once updated", () => {
    const baseline = released()
    baseline.edit((text) => text.replace('"route": "/api/loop",', '$& "reason": "Few rows",'))
    const loops = [inLoop('a.js', 1, known), inLoop('b.js', 1, known)]
    baseline.update(...loops)
    expect(baseline.entries()).toMatchObject([
      { loop: 'a.js', reason: 'Few rows' },
      { loop: 'b.js', reason: 'Few rows' },
    ])
    const third = inLoop('c.js', 1, known)
    expect(baseline.failing(...loops, third)).toEqual([third.id])
  })
})

test('a comment stays with an entry that comes to name its loop', () => {
  const entry = { rule: 'query-in-loop', file: 'lib/orders.ts', count: 1 }
  const before = `{ "findings": [\n// Three at most.\n${JSON.stringify(entry)}\n] }`
  const after = JSON.stringify({ findings: [{ ...entry, loop: 'lib/orders.ts' }] }, null, 2)
  const { text, lost } = withComments(before, after)
  expect(lost).toBe(0)
  expect(text).toMatch(/Three at most\.\s+\{\s+"rule"/)
})
