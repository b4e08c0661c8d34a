import type { CallGroup, CallSite, Step } from './call.js'
import type { Holder, Pause } from './connections.js'
import { generationOf } from './generations.js'

export type RequestKind = 'page' | 'action' | 'handler' | 'proxy' | 'prerender' | 'call' | 'other'

export interface RequestRecord {
  type: 'request'
  /** The route's pattern, never a URL. */
  route: string
  method: string
  kind: RequestKind
  /** The router or the browser asked for it ahead of a visit that may never come. */
  prefetch?: true
  status?: number
  /** Milliseconds since 1970. */
  startedAt: number
  /** Until the response closed. */
  durationMs: number
  /** Until `after()` work ended too. */
  totalMs: number
  /** The response is a stream of server-sent events, where polling is the point. */
  eventStream: boolean
  /** Every statement that the database received, exact even where groups are capped. */
  queryCount: number
  /** Of those, the ones that Next.js ran again in a second render. */
  replayedCount: number
  /** Of those, the ones inside `ignore()`. */
  ignoredCount: number
  queryMs: number
  fetchCount: number
  fetchMs: number
  /** Idle time during which a query waited for a connection of a full pool. */
  poolWaitMs: number
  /** The part of it that lies within `queryMs`, as a wait in `pool.query()` does. */
  queuedMs?: number
  poolSize?: number
  /** The option that sets that size, where the driver tells. */
  poolOption?: string
  poolCallSite?: CallSite
  /** What had the connections during the longest of those waits. */
  poolHolders?: Holder[]
  transactionPauses?: Pause[]
  queries: CallGroup[]
  fetches: CallGroup[]
  /** The first executions of `queries`, in order of completion. */
  querySteps: Step[]
  /** The same for `fetches`. */
  fetchSteps: Step[]
  /** Queries and fetches that were counted but joined no group, because of a cap. */
  ungrouped: number
  /** In dev: the errors, redirects and `notFound()`s in its answer's body, and one if that was cut off. */
  errorCount?: number
  /** In dev: the server's own address, with `basePath`. */
  server?: string
  traceId?: string
  spanId?: string
  /** Lets a test find the request that it made: see `next-checkup/testing`. */
  tag?: string
}

/** A symbol, so that the journal does not hold the request twice. */
export const REQUEST = Symbol.for('next-checkup.request')

/** A record that tells more of a request. It is checked after the request's own. */
export interface OfRequest {
  [REQUEST]?: RequestRecord
}

/** The queries that the app's code asked for: the same number in dev and in production. */
export function ownQueryCount(request: RequestRecord): number {
  return request.queryCount - request.replayedCount
}

/** What counts toward a budget: the app's own queries, outside `ignore()`. */
export function budgetedQueryCount(request: RequestRecord): number {
  return ownQueryCount(request) - request.ignoredCount
}

/** Of its own queries, those that an agent of `generation` did not count, or may not have. */
export function countAfter(generation: number, { queries, ungrouped }: RequestRecord): number {
  const later = queries.filter((group) => generationOf(group) > generation)
  return later.length > 0 ? later.reduce((sum, { count }) => sum + count, ungrouped) : 0
}

/** `GET /orders` */
export function nameOf({ kind, method, route, prefetch }: RequestRecord): string {
  if (kind === 'call') return 'The call'
  if (kind === 'prerender') return `Prerendering ${route}`
  if (prefetch) return `A prefetch of ${route}`
  return kind === 'action' ? `A server action on ${route}` : `${method} ${route}`.trim()
}

/** Its queries and fetches together, each with its own executions in order of their start. */
export function callsOf(request: RequestRecord): (CallGroup & { steps: Step[] })[] {
  const withSteps = (groups: CallGroup[], steps: Step[]) =>
    groups.map((group, index) => ({
      ...group,
      steps: steps.filter(([of]) => of === index).sort((a, b) => a[1] - b[1]),
    }))
  return [
    ...withSteps(request.queries, request.querySteps),
    ...withSteps(request.fetches, request.fetchSteps),
  ]
}
