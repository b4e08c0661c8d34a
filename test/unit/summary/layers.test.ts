import { join } from 'node:path'
import { expect, test } from 'vitest'
import * as report from '../../../src/cli/commands/report.js'
import { request } from '../../harness/calls.js'
import { folderWith } from '../../harness/folder.js'

function journalOf(...records: object[]) {
  const writer = { id: 'a', pid: 1, host: 'here', phase: 'dev' }
  const lines = records.map((record) =>
    JSON.stringify({ v: 1, at: 1, writer, record, findings: [] }),
  )
  const folder = folderWith({ 'journal/events.ndjson': lines.join('\n') })
  return (...flags: string[]) => folder.run(report, '--journal', 'journal', ...flags)
}

function visit(route: string) {
  const one = request(route)
  for (const id of [1, 2]) one.query('SELECT name FROM users WHERE id = $1', [id])
  one.fetch('/rates')
  return one.record()
}

const unobserved = (driver: string) => ({ type: 'unobserved', driver, notice: `Mind ${driver}.` })

test('layers come from the calls that were seen, and from the notices of any process', () => {
  const notices = ['sqlite3', 'sqlite3', 'pg'].map(unobserved)
  const run = journalOf(visit('/a'), visit('/a'), visit('/b'), ...notices)
  expect(JSON.parse(run('--json').out).layers).toEqual([
    {
      driver: 'pg',
      system: 'postgresql',
      observed: 'partly',
      calls: 6,
      routes: 2,
      notice: 'Mind pg.',
    },
    { driver: 'fetch', system: 'http', observed: 'yes', calls: 3, routes: 2 },
    { driver: 'sqlite3', observed: 'no', calls: 0, routes: 0, notice: 'Mind sqlite3.' },
  ])
  expect(run().out).toContain(
    [
      ' Data layer  System      Observed  Calls  Routes',
      ' pg          postgresql  partly        6       2',
      ' fetch       http        yes           3       2',
      ' sqlite3     -           no            -       -',
      ' Mind pg.',
      ' Mind sqlite3.',
    ].join('\n'),
  )
})

test('a damaged notice costs only its line', () => {
  const { out, err } = journalOf(visit('/a'), { type: 'unobserved' })('--json')
  expect(err).toContain('skipped 1 line')
  expect(JSON.parse(out).layers).toHaveLength(2)
})

test("the release's journal has its layers too", () => {
  const journal = join(import.meta.dirname, 'release-0.1.0/journal')
  const { layers } = JSON.parse(folderWith({}).run(report, '--json', '--journal', journal).out)
  expect(layers).toMatchObject([
    { driver: 'pg', system: 'postgresql', observed: 'yes' },
    { driver: 'fetch', system: 'http', observed: 'yes' },
  ])
})
