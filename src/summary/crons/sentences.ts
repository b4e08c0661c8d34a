import { formatLocation, placeOf } from '../../model/finding.js'
import { shortStatement } from '../../sql/shorten.js'
import { formatDuration } from '../../text/format.js'
import { BUDGET_SOURCES } from '../../text/timing.js'
import type { CronRunSummary, CronSummary } from './summary.js'

const amount = (value: number): string => String(Number(value.toPrecision(3)))

/** `ok`, or `failed (404)` */
export function describeOutcome({ outcome, status }: CronRunSummary): string {
  return outcome === 'failed' && status ? `${outcome} (${status})` : outcome
}

function describeLoop(loop: CronSummary['loops'][number]): string {
  const place = placeOf(loop)
  const statement = shortStatement(loop.subject ?? '', 120)
  return `N+1${place ? ` at ${formatLocation(place)}` : ''}, ${loop.count} times: ${statement}`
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
    ...job.loops.map(describeLoop),
    ...job.advice.map((advice) => `Advice: ${advice}`),
  ].filter(Boolean)
}
