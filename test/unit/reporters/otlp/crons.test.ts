import { expect, test } from 'vitest'
import { Measurements } from '../../../../src/reporters/otlp/measurements.js'
import { isLogged } from '../../../../src/reporters/reporter.js'

const RUN = { route: '/job', job: '/job', run: 1, startedAt: 5000, schedules: ['* * * * *'] }

test.each([
  [400, true, 'refused'],
  [404, true, 'refused'],
  [307, true, 'refused'],
  [500, true, 'failed'],
  [404, false, 'failed'],
  [307, false, 'failed'],
])('a %i (known by a header alone: %s) counts as %s', (status, isUnlisted, outcome) => {
  const end: any = {
    ...RUN,
    type: 'cron-end',
    outcome: 'failed',
    durationMs: 1,
    status,
    isUnlisted,
  }
  const measurements = new Measurements()
  measurements.take({ ...RUN, type: 'cron-start' } as any, [])
  measurements.take(end, [])
  const { cronRuns, deadline } = measurements.metrics
  const isRun = outcome === 'failed'
  expect([...cronRuns.series.values()]).toMatchObject([
    { attributes: { 'checkup.cron.outcome': outcome }, value: 1 },
  ])
  // Nor may the alerts for a run that never ends, or is missed, have anything to go by.
  expect([...deadline.series.values()]).toMatchObject([{ value: 0 }])
  expect(measurements.schedules()).toEqual(isRun ? RUN.schedules : [])
  const logged = [1, 2, 10].filter((occurrences) =>
    isLogged({ rule: 'cron-failed', occurrences }, end),
  )
  expect(logged).toEqual(isRun ? [1, 2, 10] : [1, 10])
})
