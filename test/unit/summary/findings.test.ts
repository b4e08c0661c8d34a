import { describe, expect, test } from 'vitest'
import * as report from '../../../src/cli/commands/report.js'
import { at, itemsFinding, journalOf, loopFinding } from '../../harness/findings.js'
import { ORDERS_PAGE, packageFinding } from '../../harness/findings.js'
import { folderWith } from '../../harness/folder.js'

function reportOf(...sightings: any[][]) {
  const folder = folderWith({
    'app/orders/page.tsx': ORDERS_PAGE,
    'journal/events.ndjson': journalOf(...sightings),
  })
  const run = (...args: string[]) => folder.run(report, '--journal', 'journal', ...args)
  run('--html', 'page.html')
  return { ...run(), page: folder.read('page.html'), ...JSON.parse(run('--json').out) }
}

/** As the first release wrote it. */
const earlier = (fields: any = {}) => ({
  ...loopFinding({ method: undefined, loop: undefined, callers: undefined, ...fields }),
  id: undefined,
})

test('two loops through one helper stay two findings, each at its last line', () => {
  const other = loopFinding({ key: 'other', loop: at('lib/export.ts', 8), count: 6 })
  const moved = loopFinding({ loop: at('app/orders/page.tsx', 4), count: 9, details: ['Moved'] })
  expect(reportOf([loopFinding(), other], [moved]).findings).toMatchObject([
    { id: moved.id, count: 20, occurrences: 2, loop: { line: 4 }, details: ['Moved'] },
    { id: other.id, count: 6, occurrences: 1, callers: other.callers, method: 'GET' },
  ])
})

test('a loop is one block and one card, and a finding for each statement in JSON', () => {
  const odd = { operation: '<script>' }
  const both = [loopFinding(odd), itemsFinding(odd)]
  const { out, page, findings } = reportOf(both, both)
  expect(findings).toHaveLength(2)
  expect(out.match(/⚠|Seen 2 times/g)).toEqual(['⚠', 'Seen 2 times'])
  expect(page.match(/card finding/g)).toHaveLength(1)
  expect(page).not.toContain('<script>')
  for (const text of [out, page]) {
    expect(text).toContain('ran 2 statements in one loop (120 queries in all)')
    expect(text).toContain('return orders.map(')
    for (const { id, subject, fix } of both)
      for (const part of [id, subject, fix]) expect(text).toContain(part)
  }
})

describe("an earlier release's finding", () => {
  test.each([
    ['the same file', earlier({ count: 26 }), loopFinding()],
    ['a wrong file', earlier({ location: at('app/orders/page.tsx', 9) }), loopFinding()],
    ['no file', earlier({ location: undefined }), loopFinding()],
    [
      "another of a dependency's statements",
      earlier({ location: undefined, subject: 'SELECT 1' }),
      packageFinding(),
    ],
  ])("with %s gives way to today's", (_name, old, today) => {
    expect(reportOf([old], [today]).findings).toMatchObject([
      { id: today.id, count: 20, occurrences: 2, location: today.location },
    ])
  })

  test.each([{ route: '/other' }, { subject: 'SELECT 1' }, { rule: 'slow-query' }])(
    'with %o stays, and gets an id',
    (fields) => {
      const { findings } = reportOf([earlier(fields)], [loopFinding(), packageFinding()])
      expect(findings.map(({ id }) => id)).toEqual(Array(3).fill(expect.stringMatching(/^\w{10}$/)))
    },
  )
})

const FIELDS = 'id method location loop callers operation package writtenOut subject details count'
test.each([
  null,
  -1,
  'a\u001b',
  [null],
  [{ file: 1 }],
  {},
  { file: 'app/orders/page.tsx', line: -1 },
])('a field that holds %j costs only that field', (damage) => {
  for (const field of FIELDS.split(' ')) {
    const { code, out, err, findings } = reportOf([{ ...loopFinding(), [field]: damage }])
    expect({ code, err }).toEqual({ code: 0, err: '' })
    expect(out).toContain('Fix: load them')
    expect(out).not.toContain('\u001b')
    expect(findings[0].id).toMatch(/^\w{10}$/)
  }
})
