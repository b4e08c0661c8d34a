import { formatDuration, printable } from '../../text/format.js'
import { renderTable, type Paint } from '../../reporters/terminal.js'
import { describeJob, describeOutcome } from '../../summary/crons/sentences.js'
import type { CronRunSummary, CronSummary } from '../../summary/crons/summary.js'

const LAST_RUNS = 5

const or = <Value>(value: Value | null | undefined, format: (value: Value) => string): string =>
  value === null || value === undefined ? '-' : format(value)
const percent = (share: number): string => `${Math.round(share * 100)}%`
const outsideDev = (run: CronRunSummary, value: number | undefined): number | undefined =>
  run.inDev ? undefined : value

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
