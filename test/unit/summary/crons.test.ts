import { expect, test } from 'vitest'
import { cronsSection } from '../../../src/dashboard/crons.js'
import { renderCrons } from '../../../src/cli/report/cron-table.js'
import { summarise } from '../../../src/summary/report.js'
import { loopFinding } from '../../harness/findings.js'

const DAY = 86_400_000
const START = Date.UTC(2026, 0, 1)
const JOB = {
  route: '/api/job',
  job: '/api/job',
  schedules: ['0 5 * * *'],
  budgetMs: 1_000_000,
  memoryLimitMb: 512,
}
const USAGE = {
  coldStartMs: 0,
  bootMs: 0,
  queryCount: 0,
  queryMs: 0,
  fetchCount: 0,
  fetchMs: 0,
  cpuMs: 0,
  peakMemoryMb: 90,
  calls: [],
}

const entry = (id: string, at: number, { phase = 'production', ...record }: any): any => ({
  v: 1,
  at,
  writer: { id, pid: 1, host: 'elsewhere', phase },
  record: { ...JOB, run: 1, ...record },
  findings: [],
})
const ended = (id: string, startedAt: number, durationMs: number, more = {}) =>
  entry(id, startedAt + durationMs, {
    type: 'cron-end',
    ...USAGE,
    outcome: 'ok',
    startedAt,
    durationMs,
    ...more,
  })
const daily = (durations: number[], more = {}) =>
  summarise(
    durations.map((ms, day) => ended(`w${day}`, START + day * DAY, ms, more)),
    START + 99 * DAY,
  ).crons[0]!

test('a daily 15-minute job at 512 MB is 3.75 GB-hours in 30 days, at the given prices', () => {
  const job = daily([900_000], { cpuMs: 120_000, prices: { gbHour: 2, cpuHour: 10 } })
  expect(job).toMatchObject({ runsPerMonth: 30, gbHoursPerMonth: 3.75, costPerMonth: 17.5 })
})

test('a real trend gives the date, and noise, one spike or few runs give none', () => {
  const rising = Array.from({ length: 10 }, (_, day) => 495_000 + day * 10_000 + (day % 2) * 500)
  expect(daily(rising).passesBudgetOn).toBe('2026-02-20')
  expect(daily(rising.slice(0, 4)).passesBudgetOn).toBeNull()
  expect(daily([5, 7, 4, 6, 5, 8, 4, 7, 6, 7].map((n) => n * 100_000)).passesBudgetOn).toBeNull()
  expect(daily([5, 5, 5, 5, 5, 5, 5, 5, 5, 9].map((n) => n * 100_000)).passesBudgetOn).toBeNull()
})

test('the advice follows the evidence', () => {
  const loop = { calls: [{ text: 'SELECT ?', count: 90, items: 90, waitedMs: 1 }] }
  expect(daily([1000]).advice).toEqual([])
  expect(daily([1000], { coldStartMs: 800 }).advice).toEqual([
    expect.stringContaining('keep an instance warm'),
  ])
  expect(daily([900_000], loop).advice).toEqual([expect.stringContaining('timeLeft()')])
  expect(daily([1_100_000]).advice).toEqual([
    expect.stringContaining('queue with a dedicated worker'),
  ])
})

test('a run on another machine is killed only once its budget has passed, unless the rule is off', () => {
  const started = (more = {}) => [
    entry('a', START, { type: 'cron-start', startedAt: START, ...more }),
  ]
  expect(summarise(started(), START + 900_000)).toMatchObject({
    findings: [],
    crons: [{ runs: [{ outcome: 'running' }] }],
  })
  expect(summarise(started(), START + DAY).findings).toMatchObject([
    { rule: 'cron-timeout', id: expect.any(String) },
  ])
  expect(
    summarise(started({ severities: { 'cron-timeout': 'off' } }), START + DAY).findings,
  ).toEqual([])
})

test("a job's N+1 is at its loop, and calls that are written out are none", () => {
  const request = entry('a', START, { type: 'request', ...USAGE, queries: [], replayedCount: 0 })
  request.findings = [loopFinding(), loopFinding({ key: 'lines', writtenOut: true })]
  const { crons } = summarise([request, ended('a', START, 5000)], START + DAY)
  expect(renderCrons(crons, (_style, text) => text).match(/N\+1 .*/g)).toEqual([
    'N+1 at app/orders/page.tsx:3:3, 20 times: SELECT * FROM customers WHERE id = $1',
  ])
})

test('runs in two processes overlap', () => {
  const rules = (secondAt: number) =>
    summarise([ended('a', START, 5000), ended('b', secondAt, 5000)], START + DAY).findings.map(
      ({ rule }) => rule,
    )
  expect(rules(START + 2000)).toEqual(['cron-overlap'])
  expect(rules(START + 6000)).toEqual([])
})

test("an older journal's `ok` with a 4xx has failed, and is no measure of the job", () => {
  const { crons, findings } = summarise(
    [ended('a', START, 900_000, { status: 200 }), ended('b', START + DAY, 3, { status: 405 })],
    START + 9 * DAY,
  )
  expect(crons).toMatchObject([
    {
      runs: [{ outcome: 'ok' }, { outcome: 'failed' }],
      gbHoursPerMonth: 3.75,
      advice: [expect.stringContaining('method')],
    },
  ])
  expect(renderCrons(crons, (_style, text) => text)).toContain('failed (405)')
  expect(cronsSection(crons).markup).toContain('class="error"')
  // That journal cannot tell a stranger's request, and a baseline made from it must still pass.
  expect(findings).toEqual([])
})

test("a dev server's runs give no memory advice, cost or trend, and yield to production's", () => {
  const heavy = { peakMemoryMb: 500, cpuMs: 60_000 }
  const dev = { ...heavy, phase: 'dev' }
  expect(daily([1000], heavy).advice).toEqual([expect.stringContaining('memory')])
  expect(daily([900_000], dev)).toMatchObject({
    advice: [],
    gbHoursPerMonth: 3.75,
    costPerMonth: null,
  })
  expect(daily([1000], { ...dev, memoryLimitMb: undefined }).gbHoursPerMonth).toBeNull()
  const rising = Array.from({ length: 10 }, (_, day) => 495_000 + day * 10_000 + (day % 2) * 500)
  expect(daily(rising, dev).passesBudgetOn).toBeNull()
  expect(renderCrons([daily([1000], dev)], (_style, text) => text)).not.toContain('500 of 512')

  const both = [ended('a', START, 900_000, heavy), ended('b', START + DAY, 10, dev)]
  expect(summarise(both, START + 9 * DAY).crons).toMatchObject([
    { gbHoursPerMonth: 3.75, advice: [expect.stringContaining('memory')] },
  ])
})
