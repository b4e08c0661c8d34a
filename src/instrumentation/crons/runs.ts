import type { App } from '../../model/app.js'
import { outcomeOf } from '../../model/cron-status.js'
import { topOf } from '../../model/finding.js'
import type { Emit } from '../../model/record.js'
import type { RequestRecord } from '../../model/request.js'
import type { CronRun, CronStartRecord, CronUsage, Prices } from '../../model/timing-records.js'
import { epochOf, now } from '../../platform/clock.js'
import { guarded } from '../../platform/notices.js'
import { observe } from '../requests/observers.js'
import type { LiveRequest } from '../requests/live-request.js'
import type { StartUpCost } from '../start-up/cold-starts.js'
import { startOf, type LimitFinder } from './budget.js'
import type { Job } from './jobs.js'
import { startMeter, type Meter } from './usage.js'

const PART = 'Following cron runs'
/** Runs followed at once, and ended runs kept to find overlaps. */
const MAX_RUNS = 100
/** The longest delay that a timer takes. */
const MAX_TIMER_MS = 2 ** 31 - 1
/** The pages that Next.js renders for a path with no route. */
const NOT_FOUND = /^\/(_not-found|_error|404)$/

export interface CronSettings {
  app: App
  emit: Emit
  jobOf(request: LiveRequest): Job | undefined
  limitsOf: LimitFinder
  fileOf(request: LiveRequest): string | undefined
  startUpCost: StartUpCost
  /** The share of its budget at which a run is warned of. */
  warningShare: number
  prices: Partial<Prices> | undefined
  severitiesFor(run: CronRun): CronStartRecord['severities']
}

interface LiveRun {
  run: CronRun
  job: Job
  /** The job and its URL. Runs overlap only if it is the same. It stays in memory. */
  work: string
  startedAt: number
  meter: Meter
  timer?: NodeJS.Timeout
  isWarned: boolean
}

function isRefusal(status: number, job: Job): boolean {
  if ((status === 401 || status === 403) && !job.hasSecret) return true
  return status >= 400 && status < 500 && job.isStranger(status)
}

export function watchCrons(settings: CronSettings): void {
  const { app, emit, jobOf, limitsOf, startUpCost, warningShare, prices } = settings
  const active = new Map<LiveRequest, LiveRun>()
  const ended: { work: string; from: number; to: number }[] = []
  let count = 0

  function usageOf(request: LiveRequest, live: LiveRun, record = request.snapshot()): CronUsage {
    const usage = live.meter.read(record, startUpCost(request))
    const file = usage.callSite ? undefined : settings.fileOf(request)
    return { ...usage, location: topOf(file) }
  }

  function warn(live: LiveRun, usage: CronUsage): void {
    live.isWarned = true
    emit({ type: 'cron-warning', ...live.run, ...usage })
  }

  function begin(request: LiveRequest): void {
    const job = active.size < MAX_RUNS ? jobOf(request) : undefined
    if (!job) return
    const url = request.incoming!.url ?? ''
    const startedAt = startOf(app, request)
    const pattern = request.route?.pattern
    const run: CronRun = {
      run: ++count,
      route: pattern && !NOT_FOUND.test(pattern) ? pattern : job.name,
      job: job.name,
      startedAt: epochOf(startedAt),
      schedules: job.schedules.length > 0 ? job.schedules : undefined,
      ...limitsOf(request, job),
      parameterised: url.includes('?') || job.name.includes('[') || undefined,
      isUnlisted: !(job.onVercel || job.options || job.hasSecret) || undefined,
      inDev: app.phase === 'dev' || undefined,
    }
    const live: LiveRun = {
      run,
      job,
      work: job.name + url.slice(0, 500),
      startedAt,
      meter: startMeter(startedAt),
      isWarned: false,
    }
    active.set(request, live)
    request.isCronRun = true
    request.budgetEndsAt = startedAt + (run.budgetMs ?? Infinity)
    if (run.budgetMs) {
      const dueMs = Math.min(MAX_TIMER_MS, startedAt + run.budgetMs * warningShare - now() + 2)
      live.timer = setTimeout(
        guarded(PART, () => warn(live, usageOf(request, live))),
        Math.max(1, dueMs),
      ).unref()
    }
    emit({ type: 'cron-start', ...run, severities: settings.severitiesFor(run) })
  }

  function end(request: LiveRequest, live: LiveRun, record?: RequestRecord): void {
    active.delete(request)
    live.meter.stop()
    clearTimeout(live.timer)
    const { run, job, work, startedAt } = live
    const status = record && request.response?.statusCode
    if (status && isRefusal(status, job)) {
      return emit({ type: 'cron-refused', run: run.run, route: run.route, job: run.job })
    }

    const usage = usageOf(request, live, record)
    // A job that blocks the event loop keeps the timer from firing.
    if (!live.isWarned && usage.durationMs >= (run.budgetMs ?? Infinity) * warningShare)
      warn(live, usage)
    const beside = ended.filter((other) => other.work === work && other.to > startedAt)
    const overlapMs = Math.max(0, ...beside.map(({ from, to }) => to - Math.max(from, startedAt)))
    if (ended.push({ work, from: startedAt, to: now() }) > MAX_RUNS) ended.shift()
    emit({
      type: 'cron-end',
      ...run,
      ...usage,
      outcome: status ? outcomeOf(status) : 'killed',
      status,
      overlapMs: overlapMs || undefined,
      prices,
    })
  }

  observe(PART, {
    routed: begin,
    finished(request, record) {
      // The route never ran in this process: it is on the edge, or the proxy or a redirect answered.
      if (request.incoming && !request.routedAt) begin(request)
      const live = active.get(request)
      if (live) end(request, live, record)
    },
  })
  process.prependOnceListener(
    'exit',
    guarded(PART, () => {
      for (const [request, live] of active)
        end(request, live, request.closedAt && !request.isHeld() ? request.snapshot() : undefined)
    }),
  )
}
