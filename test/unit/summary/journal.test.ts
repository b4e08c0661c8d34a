import { appendFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { statSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterEach, beforeEach, describe, expect, test } from 'vitest'
import { main } from '../../../src/cli/main.js'
import { journalFiles, readJournal } from '../../../src/summary/journal.js'
import { createJournalReporter } from '../../../src/reporters/journal/write.js'
import { findingsOf, range, request } from '../../harness/calls.js'

let dir: string
beforeEach(() => void (dir = mkdtempSync(join(tmpdir(), 'journal-'))))
afterEach(() => rmSync(dir, { recursive: true }))

function loop(route: string, items: number) {
  const r = request(route)
  for (const id of range(items)) r.query('SELECT * FROM users WHERE id = $1', [id])
  return r.record()
}

function write(records: any[], maxBytes?: number) {
  const journal = createJournalReporter({ dir, phase: 'dev', maxBytes })
  for (const record of records) journal.receive(record, findingsOf(record))
  journal.flush!()
}

async function report(...args: string[]) {
  const printed = { out: '', err: '' }
  const code = await main(['report', ...args], {
    cwd: dir,
    env: { NEXT_CHECKUP_DIR: dir },
    paint: (_style, text) => text,
    out: (text) => (printed.out += text),
    err: (text) => (printed.err += text),
  })
  return { code, ...printed }
}

test('a flood of requests stays under the cap, and pushes out no finding', () => {
  const maxBytes = 128 * 1024
  write([loop('/rare', 6), ...range(2000).map((n) => loop(`/busy/${n}`, 1))], maxBytes)
  const bytes = journalFiles(dir).reduce((sum, file) => sum + statSync(file).size, 0)
  const routes = readJournal(dir).entries.map(({ record }: any) => record.route)
  expect(bytes).toBeLessThanOrEqual(maxBytes)
  expect(routes).toEqual(expect.arrayContaining(['/rare', '/busy/2000']))
  expect(routes).not.toContain('/busy/1')
})

describe('report', () => {
  test('merges the sightings of a finding, and keeps the worst count', async () => {
    write([loop('/a', 9), loop('/a', 6), loop('/b', 1)])
    expect(JSON.parse((await report('--json')).out)).toMatchObject({
      version: 1,
      findings: [{ rule: 'n-plus-one-query', route: '/a', count: 9, occurrences: 2 }],
      routes: [
        { route: '/a', requests: 2, queries: { min: 6, max: 9 } },
        { route: '/b', requests: 1, queries: { min: 1, max: 1 } },
      ],
      singletons: [],
      coldStarts: [],
      crons: [],
    })
    expect((await report()).out).toMatch(/^ \/a +2 +6–9 /m)
  })

  test.each([
    [[], 0],
    [['--fail-on', 'warn'], 1],
    [['--fail-on', 'error'], 0],
    [['--fail-on', 'fatal'], 2],
    [['--since', 'yesterday'], 2],
    [['--jsno'], 2],
    [['--journal', 'absent'], 2],
  ])('%j exits with %i', async (args, code) => {
    write([loop('/a', 6)])
    expect((await report(...args)).code).toBe(code)
  })

  test('an empty journal cannot pass a check', async () => {
    expect(await report('--fail-on', 'warn')).toMatchObject({ code: 2 })
    expect((await report()).out).toContain('Nothing was recorded')
  })

  test.each([
    ['{"v":1,"at":17', 'cut off in mid-write'],
    ['\0\0\0\n', 'not valid JSON'],
    ['[]\n', 'not a journal entry'],
    ['{"v":1}\n', 'an entry with fields missing'],
    ['{"v":2}\n', 'format version 2, which needs a newer next-checkup'],
  ])('the line %j is named, and the rest opens', async (line, cause) => {
    write([loop('/a', 6)])
    appendFileSync(journalFiles(dir)[0]!, line)
    const { code, out, err } = await report('--json')
    expect(code).toBe(0)
    expect(JSON.parse(out).findings).toHaveLength(1)
    expect(err).toContain(`.ndjson:2: skipped 1 line: ${cause}.`)
  })

  test.each<[string, (text: string) => Buffer | string]>([
    ['a byte-order mark', (text) => `\ufeff${text}`],
    ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ])('a journal with %s reads like a clean one', async (_name, change) => {
    write([loop('/a', 6), loop('/b', 7)])
    const clean = await report('--json')
    for (const file of journalFiles(dir)) writeFileSync(file, change(readFileSync(file, 'utf8')))
    expect(await report('--json')).toEqual(clean)
  })
})
