import { coldStartShare, cronAdvice, QUEUE_ADVICE, statusAdvice } from '../../advice/crons.js'
import {
  cronOverlap,
  MIN_OVERLAP_MS,
  overlappingRuns,
} from '../../detectors/timing/cron-overlap.js'
import { cronTimeout, killedRun } from '../../detectors/timing/cron-timeout.js'
import { crossingOf } from './trend.js'
import { wasTurnedAway } from '../../model/cron-status.js'
import type { Finding } from '../../model/finding.js'
import type { JournalEntry } from '../../model/journal.js'
import { cadenceOf } from '../../hosts/schedule.js'
import type { CronEndRecord } from '../../model/timing-records.js'
import { idOf } from '../../text/finding-id.js'
import { loopsOf } from './loops.js'
import { runsByJob, type Run } from './runs.js'
import type { CronRunSummary, CronSummary } from './summary.js'

/** Vercel's, in US dollars. */
const PRICES = { gbHour: 0.0106, cpuHour: 0.128 }
const HOUR_MS = 3_600_000

function summariseRun({ start, usage, end, outcome, durationMs, inDev }: Run): CronRunSummary {
  return {
    startedAt: new Date(start.startedAt).toJSON(),
    durationMs,
    outcome,
    status: end?.status,
    inDev: inDev || undefined,
    budgetShare: start.budgetMs ? durationMs / start.budgetMs : undefined,
    coldStartShare: usage && coldStartShare(usage),
    queryCount: usage?.queryCount,
    queryMs: usage?.queryMs,
    fetchMs: usage?.fetchMs,
    cpuMs: usage?.cpuMs,
    peakMemoryMb: usage?.peakMemoryMb,
  }
}

/** The runs that say what the job takes: those that got to work, in production if any did. */
function tellingRuns(runs: Run[]): Run[] {
  const worked = runs.filter(({ end }) => !wasTurnedAway(end?.status))
  const deployed = worked.filter(({ inDev }) => !inDev)
  return deployed.length > 0 ? deployed : worked
}

function monthOf(
  runs: Run[],
  runsPerMonth: number,
): Pick<CronSummary, 'gbHoursPerMonth' | 'costPerMonth'> {
  const ends = runs.flatMap(({ end }) => end ?? [])
  const last = ends.at(-1)
  const inDev = runs.some((run) => run.inDev)
  if (!last || runsPerMonth === 0 || (inDev && !last.memoryLimitMb))
    return { gbHoursPerMonth: null, costPerMonth: null }
  const hours = (pick: (end: CronEndRecord) => number): number =>
    (ends.reduce((sum, end) => sum + pick(end), 0) / ends.length / HOUR_MS) * runsPerMonth
  // Platforms bill the memory that is set aside. Where that is not known, what was used stands in.
  const gbHours = hours((end) => (end.durationMs * (last.memoryLimitMb ?? end.peakMemoryMb)) / 1024)
  const { gbHour, cpuHour } = { ...PRICES, ...last.prices }
  return {
    gbHoursPerMonth: gbHours,
    costPerMonth: inDev ? null : gbHours * gbHour + hours((end) => end.cpuMs) * cpuHour,
  }
}

function summariseJob(runs: Run[], entries: JournalEntry[]): CronSummary {
  const { route, job, schedules = [], budgetMs, budgetSource, memoryLimitMb } = runs.at(-1)!.start
  const runsPerMonth = schedules.reduce(
    (sum, schedule) => sum + (cadenceOf(schedule)?.runsIn30Days ?? 0),
    0,
  )
  const telling = tellingRuns(runs)
  const good = telling.filter(({ outcome, inDev }) => outcome === 'ok' && !inDev)
  const crossing =
    budgetMs &&
    crossingOf(
      good.map((run) => [run.start.startedAt, run.durationMs]),
      budgetMs,
    )
  const { usage, inDev } = telling.findLast((run) => run.usage) ?? {}
  const advice = usage ? cronAdvice({ ...usage, inDev }, runsPerMonth) : []
  if (advice.length === 0 && (crossing || runs.at(-1)?.outcome === 'killed')) {
    advice.push(`work in batches against timeLeft(), or ${QUEUE_ADVICE}`)
  }
  const status = runs.at(-1)?.end?.status
  if (wasTurnedAway(status)) advice.unshift(statusAdvice(status))
  return {
    route,
    job,
    schedules,
    budgetMs: budgetMs ?? null,
    budgetSource: budgetSource ?? null,
    memoryLimitMb: memoryLimitMb ?? null,
    runs: runs.map(summariseRun),
    runsPerMonth: runsPerMonth || null,
    ...monthOf(telling, runsPerMonth),
    currency: runs.findLast(({ end }) => end)?.end?.prices ? null : 'USD',
    passesBudgetOn: crossing ? new Date(crossing).toJSON().slice(0, 10) : null,
    loops: loopsOf(runs, entries),
    advice,
  }
}

/** What no single process could have seen: its own death, and a run in another. */
function* findingsOf(runs: Run[]): Generator<Omit<Finding, 'id'>> {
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

/** The jobs, and the findings that show only across entries. */
export function summariseCrons(
  entries: JournalEntry[],
  now: number,
): { crons: CronSummary[]; findings: Finding[] } {
  const jobs = runsByJob(entries, now)
  const withFindings = entries.filter(({ findings }) => findings.length > 0)
  return {
    crons: jobs.map((runs) => summariseJob(runs, withFindings)),
    findings: jobs
      .flatMap((runs) => [...findingsOf(runs)])
      .map((finding) => ({ id: idOf(finding), ...finding })),
  }
}
