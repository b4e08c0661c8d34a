import { coldStartShare, cronAdvice, QUEUE_ADVICE } from '../../detectors/timing/cron-advice.js'
import {
  cronOverlap,
  MIN_OVERLAP_MS,
  overlappingRuns,
} from '../../detectors/timing/cron-overlap.js'
import { cronTimeout, killedRun } from '../../detectors/timing/cron-timeout.js'
import { crossingOf } from '../../detectors/timing/trend.js'
import { identityOf, type Finding } from '../../model/finding.js'
import type { JournalEntry } from '../../model/journal.js'
import { cadenceOf } from '../../model/schedule.js'
import type { CronEndRecord } from '../../model/timing-records.js'
import { renderCrons } from './cron-table.js'
import { runsByJob, type Run } from './cron-runs.js'
import type { Section } from './section.js'
import type { CronRunSummary, CronSummary } from './cron-summary.js'

/** Vercel's, in US dollars. */
const PRICES = { gbHour: 0.0106, cpuHour: 0.128 }
const HOUR_MS = 3_600_000

export interface CronFields {
  crons: CronSummary[]
}

function summariseRun({ start, usage, end, outcome, durationMs }: Run): CronRunSummary {
  return {
    startedAt: new Date(start.startedAt).toJSON(),
    durationMs,
    outcome,
    status: end?.status,
    budgetShare: start.budgetMs ? durationMs / start.budgetMs : undefined,
    coldStartShare: usage && coldStartShare(usage),
    queryCount: usage?.queryCount,
    queryMs: usage?.queryMs,
    fetchMs: usage?.fetchMs,
    cpuMs: usage?.cpuMs,
    peakMemoryMb: usage?.peakMemoryMb,
  }
}

function monthOf(
  runs: Run[],
  runsPerMonth: number,
): Pick<CronSummary, 'gbHoursPerMonth' | 'costPerMonth'> {
  const ends = runs.flatMap(({ end }) => end ?? [])
  const last = ends.at(-1)
  if (!last || runsPerMonth === 0) return { gbHoursPerMonth: null, costPerMonth: null }
  const hours = (pick: (end: CronEndRecord) => number): number =>
    (ends.reduce((sum, end) => sum + pick(end), 0) / ends.length / HOUR_MS) * runsPerMonth
  // Platforms bill the memory that is set aside. Where that is not known, what was used stands in.
  const gbHours = hours((end) => (end.durationMs * (last.memoryLimitMb ?? end.peakMemoryMb)) / 1024)
  const { gbHour, cpuHour } = { ...PRICES, ...last.prices }
  return {
    gbHoursPerMonth: gbHours,
    costPerMonth: gbHours * gbHour + hours((end) => end.cpuMs) * cpuHour,
  }
}

function loopsOf(route: string, entries: JournalEntry[]): CronSummary['loops'] {
  const loops = new Map<string, CronSummary['loops'][number]>()
  for (const { findings } of entries) {
    for (const finding of findings) {
      if (finding.route !== route || !finding.rule.startsWith('n-plus-one')) continue
      const { rule, subject, count, location } = finding
      loops.set(identityOf(finding), { rule, subject, count, location })
    }
  }
  return [...loops.values()]
}

function summariseJob(runs: Run[], entries: JournalEntry[]): CronSummary {
  const { route, job, schedules = [], budgetMs, budgetSource, memoryLimitMb } = runs.at(-1)!.start
  const runsPerMonth = schedules.reduce(
    (sum, schedule) => sum + (cadenceOf(schedule)?.runsIn30Days ?? 0),
    0,
  )
  const good = runs.filter(({ outcome }) => outcome === 'ok')
  const crossing =
    budgetMs &&
    crossingOf(
      good.map((run) => [run.start.startedAt, run.durationMs]),
      budgetMs,
    )
  const usage = runs.findLast((run) => run.usage)?.usage
  const advice = usage ? cronAdvice(usage, runsPerMonth) : []
  if (advice.length === 0 && (crossing || runs.at(-1)?.outcome === 'killed')) {
    advice.push(`work in batches against timeLeft(), or ${QUEUE_ADVICE}`)
  }
  return {
    route,
    job,
    schedules,
    budgetMs: budgetMs ?? null,
    budgetSource: budgetSource ?? null,
    memoryLimitMb: memoryLimitMb ?? null,
    runs: runs.map(summariseRun),
    runsPerMonth: runsPerMonth || null,
    ...monthOf(runs, runsPerMonth),
    currency: runs.findLast(({ end }) => end)?.end?.prices ? null : 'USD',
    passesBudgetOn: crossing ? new Date(crossing).toJSON().slice(0, 10) : null,
    loops: loopsOf(route, entries),
    advice,
  }
}

/** What no single process could have seen: its own death, and a run in another. */
function* findingsOf(runs: Run[]): Generator<Finding> {
  let longest: Run | undefined
  const endOf = ({ start, durationMs }: Run): number => start.startedAt + durationMs
  for (const run of runs) {
    const { route, job, startedAt, parameterised } = run.start
    const common = {
      route,
      location: run.usage?.location,
      occurrences: 1,
      lastSeen: new Date(endOf(run)).toJSON(),
    }
    const severityOf = (rule: typeof cronTimeout | typeof cronOverlap) =>
      run.start.severities?.[rule.id] ?? rule.severity
    const [timeout, overlap] = [severityOf(cronTimeout), severityOf(cronOverlap)]
    if (run.outcome === 'killed' && !run.end && timeout !== 'off') {
      yield { rule: cronTimeout.id, severity: timeout, ...killedRun(run.start), ...common }
    }
    const overlapMs =
      longest && longest.writer !== run.writer
        ? Math.min(endOf(longest), endOf(run)) - startedAt
        : 0
    if (overlapMs >= MIN_OVERLAP_MS && !parameterised && overlap !== 'off') {
      yield {
        rule: cronOverlap.id,
        severity: overlap,
        ...overlappingRuns(job, overlapMs),
        ...common,
      }
    }
    if (!longest || endOf(run) > endOf(longest)) longest = run
  }
}

export const cronSection: Section<CronFields> = {
  summarise(entries, now) {
    const jobs = runsByJob(entries, now)
    const withFindings = entries.filter(({ findings }) => findings.length > 0)
    return {
      crons: jobs.map((runs) => summariseJob(runs, withFindings)),
      findings: jobs.flatMap((runs) => [...findingsOf(runs)]),
    }
  },
  render: ({ crons }, paint) => renderCrons(crons, paint),
}
