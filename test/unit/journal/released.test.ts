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
