import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import * as report from '../../../src/cli/commands/report.js'
import { folderWith } from '../../harness/folder.js'

// The folder holds what the demo wrote in format version 1. It must never be changed.
test('a version 1 journal opens whole', () => {
  const { out, err } = folderWith({}).run(
    report,
    '--json',
    '--journal',
    join(import.meta.dirname, 'version-1'),
  )
  expect(err).toBe('')
  const { version, findings, routes, singletons, coldStarts, crons } = JSON.parse(out)
  expect(version).toBe(1)
  expect(findings.map(({ rule }: any) => rule).sort()).toEqual([
    'cold-start',
    'cron-budget',
    'duplicate-singleton',
    'n-plus-one-query',
    'n-plus-one-query',
  ])
  expect(findings).toContainEqual(
    expect.objectContaining({
      severity: 'warn',
      route: '/orders',
      count: 20,
      occurrences: 1,
      location: { file: 'components/order-row.tsx', line: 19, column: 29 },
    }),
  )
  expect(routes).toContainEqual(
    expect.objectContaining({ route: '/orders', requests: 1, queries: { min: 21, max: 21 } }),
  )
  expect(singletons).toContainEqual(
    expect.objectContaining({ name: 'Pool', phase: 'build', constructions: 2, workers: 1 }),
  )
  expect(coldStarts[0]).toMatchObject({
    route: '/api/invoice',
    imports: [{ name: 'lib/pdf.ts' }, { name: 'next' }],
  })
  expect(crons).toMatchObject([
    {
      route: '/api/cron/restock',
      budgetMs: 5000,
      runs: [{ outcome: 'ok' }],
      loops: [{ count: 20 }],
    },
  ])
})

// All three were written by commit 47f53fe, for one app. They must never be changed.
const released = (name: string) => join(import.meta.dirname, 'release-0.1.0', name)

test("the release's journal gives every field of the release's own report", () => {
  const { out, err } = folderWith({}).run(report, '--json', '--journal', released('journal'))
  const expected = JSON.parse(readFileSync(released('report.json'), 'utf8'))
  expect(err).toBe('')
  expect(expected.findings).toHaveLength(8)
  expect(JSON.parse(out)).toMatchObject(expected)
})

test("the release's baseline accepts all that it was made from", () => {
  const flags = ['--journal', released('journal'), '--baseline', released('baseline.json')]
  const { code, err } = folderWith({}).run(report, ...flags)
  expect(code).toBe(0)
  expect(err).toContain('0 new, 8 known')
})
