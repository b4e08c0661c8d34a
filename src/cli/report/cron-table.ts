import { formatLocation } from '../../model/finding.js'
import { formatDuration, printable, truncate } from '../../model/text.js'
import { BUDGET_SOURCES } from '../../model/timing-text.js'
import { renderTable, type Paint } from '../../reporters/terminal.js'
import type { CronRunSummary, CronSummary } from './cron-summary.js'

const LAST_RUNS = 5

const or = <Value>(value: Value | null | undefined, format: (value: Value) => string): string =>
  value === null || value === undefined ? '-' : format(value)
const percent = (share: number): string => `${Math.round(share * 100)}%`
const amount = (value: number): string => String(Number(value.toPrecision(3)))
const outsideDev = (run: CronRunSummary, value: number | undefined): number | undefined =>
  run.inDev ? undefined : value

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

function renderJob(job: CronSummary, paint: Paint): string {
  const rows = job.runs
    .slice(-LAST_RUNS)
    .map((run) => [
      String(run.startedAt).slice(0, 19).replace('T', ' '),
      describeOutcome(run),
      formatDuration(run.durationMs),
      or(run.budgetShare, percent),
      or(outsideDev(run, run.coldStartShare), percent),
      or(run.queryMs, formatDuration),
      or(run.fetchMs, formatDuration),
      or(outsideDev(run, run.cpuMs), formatDuration),
      or(
        outsideDev(run, run.peakMemoryMb),
        (mb) => `${mb}${job.memoryLimitMb ? ` of ${job.memoryLimitMb}` : ''} MB`,
      ),
    ])
  const header = [
    'Run (UTC)',
    'Outcome',
    'Duration',
    'Of budget',
    'Cold start',
    'In database',
    'In fetch',
    'CPU',
    'Memory',
  ]
  const earlier =
    job.runs.length > LAST_RUNS ? ` (last ${LAST_RUNS} of ${job.runs.length} runs)` : ''
  const lines = [
    paint('bold', printable(`Cron ${job.job}${earlier}`)),
    ...describeJob(job).map(printable),
  ]
  return lines.map((line) => ` ${line}\n`).join('') + renderTable(header, rows, paint)
}

export function renderCrons(crons: CronSummary[], paint: Paint): string {
  return crons.map((job) => renderJob(job, paint)).join('\n')
}
