import type { HasFuller } from './fuller.js'
import type { Shape } from './statement.js'

/** Unread stacks, best first. They become a location only if a finding needs one. */
export type CallSite = readonly Error[]

export type RequestKind = 'page' | 'action' | 'handler' | 'proxy' | 'prerender' | 'call' | 'other'

/** What is common to the repeats of one statement or URL shape in one request. Times are in ms. */
export interface Repeats {
  /** Executions, without those that Next.js replayed in a second render. */
  count: number
  /** Time during which at least one was under way. */
  waitedMs: number
  /** When the first began, from the start of the request. */
  firstStartMs: number
  /** Distinct values that pick an item. Pages of one result count as one. */
  items: number
  /** Distinct lists of two or more values. */
  batches: number
  /** Ran inside `ignore()`. */
  ignored: boolean
  callSite?: CallSite
}

/** The executions of one statement shape on one database. */
export interface QueryGroup extends Repeats, Omit<Shape, 'key'> {
  driver: string
  /** As OpenTelemetry's `db.system.name`. */
  system: string
  /** Set when the ORM told us itself. */
  orm?: string
  firstEndMs: number
  /** The longest execution, without the wait for a connection. */
  slowestMs: number
  /** The most exact repeats within one render, with no write between them. */
  duplicates: number
  /** Rows returned or changed, in all. */
  rows: number
  failures: number
  /** The column whose value changes from one execution to the next. */
  varyingColumn?: string
}

/** The fetches of one URL shape that reached the network. */
export interface FetchGroup extends Repeats, HasFuller {
  method: string
  /** The origin and path, with everything that could be a value masked. */
  url: string
}

/** One execution: its group's index, its start from the start of the request, and its duration. */
export type Step = [group: number, startMs: number, durationMs: number]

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
  poolSize?: number
  poolCallSite?: CallSite
  queries: QueryGroup[]
  fetches: FetchGroup[]
  /** The first executions of `queries`, in order of completion. */
  querySteps: Step[]
  /** The same for `fetches`. */
  fetchSteps: Step[]
  /** Queries and fetches that were counted but joined no group, because of a cap. */
  ungrouped: number
  traceId?: string
  spanId?: string
  /** Lets a test find the request that it made: see `next-checkup/testing`. */
  tag?: string
}

/** The queries that the app's code asked for: the same number in dev and in production. */
export function ownQueryCount(request: RequestRecord): number {
  return request.queryCount - request.replayedCount
}

/** What counts toward a budget: the app's own queries, outside `ignore()`. */
export function budgetedQueryCount(request: RequestRecord): number {
  return ownQueryCount(request) - request.ignoredCount
}

/** `GET /orders` */
export function nameOf({ kind, method, route, prefetch }: RequestRecord): string {
  if (kind === 'call') return 'The call'
  if (kind === 'prerender') return `Prerendering ${route}`
  if (prefetch) return `A prefetch of ${route}`
  return kind === 'action' ? `A server action on ${route}` : `${method} ${route}`.trim()
}

/** A statement's shape, or a fetch's method and URL shape. */
export function textOfCall(group: QueryGroup | FetchGroup): string {
  return 'text' in group ? group.text : `${group.method} ${group.url}`
}
