import { lstatSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs'
import { symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import fc from 'fast-check'
import { afterEach, beforeEach, describe, expect, test } from 'vitest'
import { applyBaseline, BASELINE_FLAGS, failOnFor } from '../../../src/cli/baseline.js'
import { InputError, parseFlags } from '../../../src/cli/command.js'
import { summarise } from '../../../src/summary/report.js'
import { runtimeRules } from '../../../src/detectors/index.js'

// Frozen: users have committed files like this one, and every release must read them.
const VERSION_1 = readFileSync(join(import.meta.dirname, 'baseline-version-1.json'), 'utf8')

const finding = (rule, fields = {}) => ({
  rule,
  severity: 'warn' as const,
  message: 'Something is wrong',
  fix: 'Fix it',
  occurrences: 1,
  ...fields,
})
const loop = (line, file = 'lib/orders.ts', subject = 'db.customer.findFirst') =>
  finding('query-in-loop', { location: { file, line, column: 3 }, subject })
const nPlusOne = finding('n-plus-one-query', {
  route: '/orders',
  location: { file: 'app/orders/page.tsx', line: 4, column: 25 },
  subject: 'SELECT * FROM customers WHERE id = $1',
})
const route = (pattern, max) => ({ route: pattern, queries: { max } })
const SCAN = { findings: [loop(3), finding('error-boundary'), loop(9)] }
const REPORT = { findings: [nPlusOne], routes: [route('/orders', 21), route('/', 0)] }

let cwd, notes
const shell = () => ({ cwd, err: (text) => (notes += text) })
const write = (content) => writeFileSync(join(cwd, 'known.json'), content)
const read = () => readFileSync(join(cwd, 'known.json'), 'utf8')
const check = (section, results) =>
  applyBaseline({ baseline: 'known.json' }, section, results, shell())
const update = (section, results, baseline = 'known.json') =>
  applyBaseline({ baseline, 'update-baseline': true }, section, results, shell())

beforeEach(() => {
  cwd = mkdtempSync(join(tmpdir(), 'baseline-'))
  notes = ''
})
afterEach(() => rmSync(cwd, { recursive: true }))

describe('flags', () => {
  test('without a baseline every finding is new and nothing is said', () => {
    expect(applyBaseline({}, 'scan', SCAN, shell())).toEqual({
      findings: SCAN.findings,
      failing: SCAN.findings,
      known: 0,
    })
    expect(notes).toBe('')
  })

  test('a baseline fails on warn unless --fail-on says otherwise', () => {
    const { flags } = parseFlags(['--baseline', 'known.json'], BASELINE_FLAGS)
    expect(failOnFor(flags)).toBe('warn')
    expect(failOnFor({ ...flags, 'fail-on': 'error' })).toBe('error')
    expect(failOnFor({})).toBeUndefined()
  })

  test('a missing file name is an error', () => {
    expect(() => failOnFor({ 'update-baseline': true })).toThrow('needs --baseline FILE')
    expect(() => failOnFor({ baseline: '' })).toThrow('needs the name of a file')
  })
})

describe('comparing', () => {
  beforeEach(() => write(VERSION_1))

  test('findings stay known when lines and measurements move', () => {
    const moved = [loop(30), { ...loop(90), message: 'Other words', count: 7 }]
    expect(check('scan', { findings: moved })).toEqual({ findings: [], failing: [], known: 2 })
    expect(notes).toContain('0 new, 2 known')
    expect(notes).toContain('1 finding did not come up')
  })

  test('another file, subject, rule or route is new', () => {
    const fresh = [loop(3, 'lib/other.ts'), loop(3, undefined, 'db.x'), finding('image-config')]
    expect(check('scan', { findings: [...fresh, loop(3)] })).toEqual({
      findings: fresh,
      failing: fresh,
      known: 1,
    })
    const elsewhere = { ...nPlusOne, route: '/admin' }
    expect(check('report', { findings: [nPlusOne, elsewhere] }).findings).toEqual([elsewhere])
  })

  test('one more of the same is new, and points at its look-alikes', () => {
    const { findings, known } = check('scan', { findings: [loop(20), loop(3), loop(9)] })
    expect(known).toBe(2)
    expect(findings).toEqual([{ ...loop(20), details: [expect.stringContaining('line 3 or 9')] }])
  })

  test('one section does not excuse the other', () => {
    expect(check('scan', { findings: [nPlusOne] }).findings).toEqual([nPlusOne])
  })

  test('a route whose query count grew is a finding', () => {
    const routes = [route('/orders', 22), route('/', 1)]
    expect(check('report', { findings: [nPlusOne], routes }).findings).toMatchObject([
      { rule: 'query-budget', severity: 'warn', route: '/orders', count: 22 },
      { route: '/', message: '/ ran 1 query in one request, up from 0 in the baseline' },
    ])
  })

  test.each([21, 2])('%i queries, a new route and an unvisited route are no finding', (max) => {
    const routes = [route('/orders', max), route('/new', 50)]
    expect(check('report', { findings: [], routes }).findings).toEqual([])
    expect(notes).toContain('1 route had no request')
    expect(read()).toBe(VERSION_1)
  })

  test.each([
    ['a BOM', Buffer.from(`\ufeff${VERSION_1}`)],
    ['CRLF', Buffer.from(VERSION_1.replaceAll('\n', '\r\n'))],
    ['UTF-16LE', Buffer.from(`\ufeff${VERSION_1}`, 'utf16le')],
    ['UTF-16BE without a BOM', Buffer.from(VERSION_1, 'utf16le').swap16()],
  ])('reads a file with %s', (_, bytes) => {
    write(bytes)
    expect(check('scan', SCAN)).toEqual({ findings: [], failing: [], known: 3 })
  })
})

describe('updating', () => {
  test('writes version 1, whichever section comes first', () => {
    expect(update('scan', SCAN)).toEqual({ findings: [], failing: [], known: 3 })
    update('report', REPORT)
    expect(read()).toBe(VERSION_1)
    expect(readdirSync(cwd)).toEqual(['known.json'])
    expect(notes).toContain('accepted 1 finding and 2 routes')
  })

  test('keeps the other section, unknown fields and CRLF, and says what it drops', () => {
    const stored = { ...JSON.parse(VERSION_1), owner: 'platform' }
    stored.scan.reviewed = true
    stored.scan.findings[1].reason = 'At most three rows'
    write(JSON.stringify(stored, null, 2).replaceAll('\n', '\r\n'))
    update('scan', { findings: [loop(3)] })
    expect(JSON.parse(read())).toEqual({
      ...stored,
      scan: { reviewed: true, findings: [{ ...stored.scan.findings[1], count: 1 }] },
    })
    expect(read()).not.toMatch(/[^\r]\n/)
    expect(notes).toContain('dropped 2 findings')
  })

  test('creates folders, fills an empty file and writes through a link', () => {
    update('scan', SCAN, 'ci/known.json')
    writeFileSync(join(cwd, 'ci/known.json'), '')
    symlinkSync('ci/known.json', join(cwd, 'known.json'))
    update('report', REPORT)
    expect(lstatSync(join(cwd, 'known.json')).isSymbolicLink()).toBe(true)
    expect(check('report', REPORT).known).toBe(1)
  })

  test('the file depends on neither order nor lines, and accepts what it was made from', () => {
    const name = fc.constantFrom('a', 'B', 'é', '__proto__', '"\n')
    const findings = fc.array(fc.tuple(fc.nat(50), name, name), { maxLength: 12 })
    const property = fc.property(findings, (places) => {
      update('scan', { findings: places.map((place) => loop(...place)) })
      const first = read()
      const moved = places.map(([line, ...rest]) => loop(99 - line, ...rest)).reverse()
      expect(check('scan', { findings: moved })).toEqual({
        findings: [],
        failing: [],
        known: places.length,
      })
      rmSync(join(cwd, 'known.json'))
      update('scan', { findings: moved })
      expect(read()).toBe(first)
    })
    fc.assert(property, { seed: 6, numRuns: 40 })
  })
})

describe('files as people save them', () => {
  const commented = `// Ask before you add to this.
{ "format": "next-checkup-baseline", "version": 1,
  "scan": { "findings": [
    /* Goes with the importer. */
    { "rule": "query-in-loop", "file": "lib/old.ts", "count": 1 },
    { "rule": "error-boundary", "count": 1 }, // Planned.
  ] },
}
// The end.`

  test('comments and trailing commas are read, and comments follow their entries', () => {
    write(commented)
    expect(check('scan', SCAN).known).toBe(1)
    update('scan', SCAN)
    const text = read()
    expect(text).toMatch(/^\/\/ Ask before.*\n\{\n[^]*\n\}\n\/\/ The end\.\n$/)
    expect(text).toContain('      // Planned.\n      {\n        "rule": "error-boundary"')
    expect(text).not.toContain('importer')
    expect(notes).toContain('dropped 1 comment')
    update('scan', SCAN)
    expect(read()).toBe(text)
  })

  test.each(['\x95\x5c\x8e\xa6\x95\x5c', '\xd2\xe5\xf1\xf2', '\x80 5'])(
    'a reason in a legacy code page keeps its bytes (%#)',
    (reason) => {
      const text = VERSION_1.replace('"count": 2', `"count": 2, "reason": "${reason}"`)
      write(Buffer.from(text, 'latin1'))
      const results = { findings: [...SCAN.findings, loop(1, 'lib/łódź.ts')] }
      update('scan', results)
      expect(readFileSync(join(cwd, 'known.json'), 'latin1')).toContain(`"${reason}"`)
      expect(check('scan', results).known).toBe(4)
      expect(notes).toContain('not as UTF-8')
    },
  )

  test('an accent matches in either form, and a mistyped rule is named', () => {
    update('scan', { findings: [loop(1, 'lib/cafe\u0301.ts')] })
    expect(check('scan', { findings: [loop(1, 'lib/caf\u00e9.ts')] }).known).toBe(1)
    write(read().replace('query-in-loop', 'Query-In-Loop'))
    check('scan', SCAN)
    expect(notes).toContain("scan.findings[0].rule is no rule's id")
  })
})

describe('bad files', () => {
  test('a missing file or section says how to write it', () => {
    expect(() => check('scan', SCAN)).toThrow(/known.json does not exist.*--update-baseline/)
    update('report', REPORT)
    expect(() => check('scan', SCAN)).toThrow(/no "scan" section.*--update-baseline/)
  })

  test('an empty file and a folder are named as such', () => {
    write('')
    expect(() => check('scan', SCAN)).toThrow('it is empty')
    mkdirSync(join(cwd, 'ci'))
    expect(() => update('scan', SCAN, 'ci')).toThrow(/Cannot read .*directory/)
  })

  test.each([
    ['it is not JSON', VERSION_1.slice(0, 200)],
    ['merge conflict', VERSION_1.replace('  "scan"', '<<<<<<< HEAD\n  "scan"')],
    ['is not a baseline', '{ "version": 1, "findings": [] }'],
    ['is not a baseline', 'null'],
    ['has version 2', VERSION_1.replace('"version": 1', '"version": 2')],
    ['"version" must be 1', VERSION_1.replace('"version": 1', '"version": "1"')],
    ['scan.findings[1].count must be', VERSION_1.replace('"count": 2', '"count": -2')],
    ['report.routes[1].maxQueries must be', VERSION_1.replace('21', '"21"')],
    ['scan.rules must be', VERSION_1.replace('"scan": {', '"scan": { "rules": [],')],
    ['report.findings must be an array', VERSION_1.replace('"findings"', '"finding"')],
  ])('%s: refused, and left as it is', (cause, text) => {
    write(text)
    for (const run of [check, update]) {
      expect(() => run('scan', SCAN)).toThrow(InputError)
      expect(() => run('scan', SCAN)).toThrow(cause)
    }
    expect(read()).toBe(text)
  })
})

test('an entry from before its finding had a line still covers it, and no other route', () => {
  const cold = (route, file?) =>
    finding('cold-start', { route, location: file && { file, line: 1, column: 1 } })
  update('report', { findings: [cold('/sheet')], routes: [] })
  const today = [cold('/sheet', 'lib/download.js'), cold('/other', 'lib/download.js')]
  expect(check('report', { findings: today, routes: [] })).toEqual({
    findings: [today[1]],
    failing: [today[1]],
    known: 1,
  })
})

describe('after an upgrade', () => {
  const rules = [{ id: 'query-in-loop', revision: 2 }, { id: 'added-later' }]
  const stricter = { ...loop(1, 'lib/a.ts'), revision: 2 }
  const [added, old] = [finding('added-later'), loop(1, 'lib/b.ts')]
  const findings = [stricter, added, old]

  test.each([
    ['records no rules', () => write(VERSION_1)],
    [
      'records older ones',
      () => update('scan', { findings: [], rules: [{ id: 'query-in-loop' }] }),
    ],
  ])('newer rules are shown, and fail only once a baseline that %s is updated', (_, prepare) => {
    prepare()
    expect(check('scan', { findings, rules })).toMatchObject({ findings, failing: [old] })
    expect(notes).toMatch(/2 findings cannot fail.*: query-in-loop, added-later/)
    update('scan', { findings: [], rules })
    expect(JSON.parse(read())).toMatchObject({
      version: 1,
      scan: { rules: { 'added-later': 1, 'query-in-loop': 2 } },
    })
    expect(check('scan', { findings, rules }).failing).toEqual(findings)
  })

  /** What the real rules find, and whether it fails the baseline of the first release. */
  function verdicts(...records) {
    const entries = records.map((record) => ({
      at: 1,
      writer: { id: 'w' },
      record: { type: 'other' },
      findings: runtimeRules
        .filter(({ id }) => id === (record.pools ? 'connection-capacity' : 'cron-failed'))
        .flatMap((rule: any) =>
          [...rule.check(record, rule.defaults)].map((found) => finding(rule.id, found)),
        ),
    }))
    write(VERSION_1)
    const results = { findings: summarise(entries as any, 2).findings, rules: runtimeRules }
    const { findings, failing } = check('report', results)
    return findings.map((found) => failing.includes(found))
  }

  test.each([
    [[401], false],
    [[404, 409, 429], false],
    [[500], true],
    [[302], true],
    [[500, 404], true],
    [[404, 500], true],
  ])('a job that answers %j fails: %s', (statuses, fails) => {
    const runs = statuses.map((status) => ({ job: '/j', outcome: 'failed', status, durationMs: 1 }))
    expect(verdicts(...runs)).toEqual([fails])
  })

  const pool = (max, constructions, more = {}) => ({
    name: 'Pool',
    server: 'a',
    workers: 1,
    max,
    constructions,
    ...more,
  })
  const engine = { name: 'PrismaClient', isEngine: true }
  test.each([
    ['an engine, above 10 only', [pool(33, 4, engine)], false],
    ['an engine, at 10 too', [pool(33, 11, engine)], true],
    [
      'an engine and a pool, on what is now known as one server',
      [pool(10, 4, engine), pool(20, 4)],
      false,
    ],
    ['an adapter', [pool(33, 4, { name: 'PrismaClient' })], true],
  ])('too many connections through %s', (_, pools, fails) => {
    expect(verdicts({ pools })).toEqual([fails])
  })
})
