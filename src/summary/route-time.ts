import type { Step } from '../model/call.js'
import type { RequestRecord } from '../model/request.js'

/** Where one request's time went, in ms. The parts add up to `totalMs`. */
export interface RouteTime {
  /** With its `after()` work. */
  totalMs: number
  databaseMs: number
  /** Only while no query was under way. */
  httpMs: number
  /** Waiting for a connection of a full pool. */
  connectionMs: number
  /** Computing, compiling in dev, and waits that are not observed. */
  restMs: number
}

function covered(steps: Step[]): number {
  let [total, end] = [0, -Infinity]
  for (const [, start, ms] of steps.toSorted((a, b) => a[1] - b[1])) {
    total += Math.max(0, start + ms - Math.max(start, end))
    end = Math.max(end, start + ms)
  }
  return total
}

export function timeOf(request: RequestRecord): RouteTime {
  const { queryMs, queuedMs = 0, fetchMs = 0, querySteps = [], fetchSteps = [] } = request
  const connectionMs = request.poolWaitMs ?? 0
  const totalMs = Math.max(request.totalMs ?? request.durationMs, connectionMs)
  const databaseMs = Math.max(0, Math.min(totalMs - connectionMs, queryMs - queuedMs))
  const overlapMs =
    covered(querySteps) + covered(fetchSteps) - covered([...querySteps, ...fetchSteps])
  const leftMs = totalMs - connectionMs - databaseMs
  const httpMs = Math.max(0, Math.min(leftMs, fetchMs - overlapMs))
  return { totalMs, databaseMs, httpMs, connectionMs, restMs: leftMs - httpMs }
}
