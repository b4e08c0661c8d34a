// What became of a finding in a later request of its route.
import { ownQueryCount, type RequestRecord } from './request.js'

/** What one request or page view did. */
export interface Measures {
  queries: number
  fetches: number
  /** For queries and fetches. Of a page view, the server's time for its requests. */
  waitedMs: number
  /** Of a page view: the requests that the finding is about. */
  requests?: number
}

/**
 * - `moved`: another finding, `successor`, has taken its place.
 * - `ignored`: its calls now lie in `ignore()`.
 * - `still-there`: the request shows less of it than the rule's threshold, but its cause remains.
 * - `not-exercised`: the request cannot tell.
 */
export type RecheckStatus = 'fixed' | 'moved' | 'ignored' | 'still-there' | 'not-exercised'

export interface Outcome {
  status: RecheckStatus
  reason?: string
  successor?: string
}

export interface Recheck extends Outcome {
  /** The finding's. */
  id: string
  rule: string
  before?: Measures
  after: Measures
}

/** The earlier findings of a route that one of its requests, in dev, did not show. */
export interface RecheckRecord {
  type: 'recheck'
  route: string
  method: string
  /** Of that request, in milliseconds since 1970. */
  startedAt: number
  results: Recheck[]
}

/** The rules whose findings one later request or page view can clear. The others judge a process, a build or a series. */
const RECHECKED =
  /^(n-plus-one-.*|duplicate-(query|fetch)|waterfall|(slow|unbounded)-query|missing-index|query-budget|pool-saturation|connection-leak|long-transaction|lost-cache|blocked-first-byte|request-error|queued-actions)$/

export function isRecheckable({ rule }: { rule: string }): boolean {
  return RECHECKED.test(rule)
}

/** Whether the finding is over. If it is seen again, it is new. */
export function isClosed({ status }: Outcome): boolean {
  return status === 'fixed' || status === 'moved' || status === 'ignored'
}

export function measuresOf(request: RequestRecord): Measures {
  return {
    queries: ownQueryCount(request),
    fetches: request.fetchCount,
    waitedMs: Math.min(request.queryMs + request.fetchMs, request.totalMs ?? Infinity),
  }
}
