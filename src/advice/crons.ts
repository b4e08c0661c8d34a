import { LOOP_ITEMS } from '../model/call.js'
import { formatDuration, plural, truncate } from '../text/format.js'
import type { CronRun, CronUsage } from '../model/timing-records.js'
import { BUDGET_SOURCES } from '../text/timing.js'

/** The share of a limit from which a run counts as near it. */
export const NEAR_BUDGET = 0.8
/** Beyond this, a function that starts for each run costs more than a worker that stays up. */
const MANY_RUNS_A_MONTH = 10_000

export const QUEUE_ADVICE =
  'move the work to a queue with a dedicated worker, or a durable object, and let the schedule only start it.'

const DENIED =
  "the request had the right CRON_SECRET, so mend the check that turned it away: let the job's path through the proxy, and compare Authorization with `Bearer` followed by the secret."

const BY_STATUS: Record<number, string> = {
  401: DENIED,
  403: DENIED,
  404: "make the job's path match a route of this deployment (mind `basePath`). If the route answers 404 when there is nothing to do, answer 204.",
  405: "export a handler for the method that the scheduler uses. Vercel's crons send GET; its schedules and QStash send POST unless told otherwise.",
  409: 'if this means that an earlier run is still going, schedule the job less often, or answer 204 where skipping a run is fine.',
  429: "exempt the scheduler's authenticated requests from the rate limit. If the limit is that of a service which the job calls, call it more slowly.",
}

/** For a run that failed with `status`. */
export function statusAdvice(status: number): string {
  if (status >= 500)
    return 'mend the error that the server logged at that time, and make the job safe to run again.'
  if (status < 400)
    return "schedule the final URL (mind `trailingSlash`). If the proxy redirects it, let the job's path through, and check the scheduler's secret in the route."
  return (
    BY_STATUS[status] ??
    'find what the route or the proxy asks of the request that the scheduler does not send, such as a body, a parameter or a header.'
  )
}

/** From 0 to 1, of the run and the boot before it. */
export function coldStartShare({ coldStartMs, bootMs, durationMs }: CronUsage): number {
  return (coldStartMs + bootMs) / (durationMs + bootMs || 1)
}

/** `its 5 s budget (the route's maxDuration)` */
export function describeBudget({ budgetMs = 0, budgetSource }: CronRun): string {
  return `its ${formatDuration(budgetMs)} budget${budgetSource ? ` (${BUDGET_SOURCES[budgetSource]})` : ''}`
}

export function describeUsage(usage: CronRun & CronUsage): string[] {
  const {
    queryCount,
    queryMs,
    fetchCount,
    fetchMs,
    cpuMs,
    peakMemoryMb,
    memoryLimitMb,
    coldStartMs,
    calls,
  } = usage
  const parts = [
    `${plural(queryCount, 'query', 'queries')} (${formatDuration(queryMs)})`,
    `${plural(fetchCount, 'fetch', 'fetches')} (${formatDuration(fetchMs)})`,
    ...(coldStartMs > 0 ? [`${formatDuration(coldStartMs)} of cold start`] : []),
  ]
  if (!usage.inDev) {
    parts.push(
      `${formatDuration(cpuMs)} of CPU`,
      `${peakMemoryMb}${memoryLimitMb ? ` of ${memoryLimitMb}` : ''} MB`,
    )
  }
  const repeated = calls.filter(({ count }) => count > 1)
  return [
    `Used: ${parts.join(', ')}.`,
    ...repeated.map(
      ({ text, count, items }) =>
        `${items >= LOOP_ITEMS ? 'An N+1, ' : ''}${count} times: ${truncate(text, 200)}`,
    ),
  ]
}

/** What the evidence of one run speaks for, best first. It may be nothing. */
export function cronAdvice(usage: CronRun & CronUsage, runsPerMonth = 0): string[] {
  const { durationMs, budgetMs = Infinity, calls, peakMemoryMb, memoryLimitMb = Infinity } = usage
  const advice: string[] = []
  const isCold = coldStartShare(usage) > 0.5 && usage.coldStartMs + usage.bootMs >= 250
  const loops = calls.some(({ count }) => count >= LOOP_ITEMS)
  if (isCold) {
    advice.push(
      'the cold start takes most of a run: keep an instance warm, import heavy packages lazily, and share connections with singleton() or a pooler.',
    )
  }
  if (durationMs >= budgetMs * NEAR_BUDGET && loops) {
    advice.push(
      'work in batches, stop when timeLeft() gets low and let the next run go on; or fan out, one request for each batch.',
    )
  }
  if (durationMs > budgetMs && !isCold)
    advice.push(`if all of it must happen at once, ${QUEUE_ADVICE}`)
  else if (runsPerMonth > MANY_RUNS_A_MONTH) {
    advice.push(
      `at ${Math.round(runsPerMonth)} runs a month, a worker that stays up is likely cheaper: ${QUEUE_ADVICE}`,
    )
  }
  if (!usage.inDev && peakMemoryMb >= memoryLimitMb * NEAR_BUDGET)
    advice.push('memory is near its limit: read rows in pages or as a stream.')
  return advice
}
