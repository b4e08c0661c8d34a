import { formatLocation } from '../../model/finding.js'
import { formatDuration, truncate } from '../../text/format.js'
import { BUDGET_SOURCES } from '../../text/timing.js'
import type { CronRunSummary, CronSummary } from './summary.js'

const amount = (value: number): string => String(Number(value.toPrecision(3)))

/** `ok`, or `failed (404)` */
export function describeOutcome({ outcome, status }: CronRunSummary): string {
  return outcome === 'failed' && status ? `${outcome} (${status})` : outcome
}

/** The sentences under a job's name: its month, its trend, its loops and the advice. */
export function describeJob(job: CronSummary): string[] {
  const { runsPerMonth, gbHoursPerMonth, costPerMonth, passesBudgetOn } = job
  const cost =
    costPerMonth === null
      ? ' as timed in dev'
      : `, estimated cost ${job.currency ? '$' : ''}${amount(costPerMonth)}`
  const use = gbHoursPerMonth === null ? '' : `, ${amount(gbHoursPerMonth)} GB-hours${cost}`
  return [
    job.budgetMs && job.budgetSource
      ? `Budget ${formatDuration(job.budgetMs)}, from ${BUDGET_SOURCES[job.budgetSource]}.`
      : 'No budget is known.',
    runsPerMonth
      ? `In 30 days (${job.schedules.join(' and ')}): ${Math.round(runsPerMonth * 10) / 10} runs${use}.`
      : '',
    passesBudgetOn
      ? `At its present growth, it likely passes its budget on ${passesBudgetOn}.`
      : '',
    ...job.loops.map(
      ({ subject = '', count, location }) =>
        `N+1${location ? ` at ${formatLocation(location)}` : ''}, ${count} times: ${truncate(subject, 120)}`,
    ),
    ...job.advice.map((advice) => `Advice: ${advice}`),
  ].filter(Boolean)
}
