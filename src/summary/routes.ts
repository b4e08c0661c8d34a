import { type Finding } from '../model/finding.js'
import { GENERATION } from '../model/generations.js'
import type { JournalEntry } from '../model/journal.js'
import { countAfter, ownQueryCount, type RequestRecord } from '../model/request.js'
import { timeOf, type RouteTime } from './route-time.js'
import { groupsOf, viewOf } from '../text/finding-view.js'

export interface RouteSummary {
  route: string
  /** Without prefetches, like every figure below. A prefetch often renders only part of a page. */
  requests: number
  prefetches: number
  queries: { min: number; max: number }
  /** Set when an earlier generation of the agent counted fewer: `queries.max` for each, from 1 on. */
  earlierMaxQueries?: number[]
  fetches: { min: number; max: number }
  /** The median time spent waiting for queries. */
  queryMs: number
  /** The median time until the response closed. */
  durationMs: number
  /** Of the request of median length. */
  time?: RouteTime
  /** The `id` of the finding whose fix would save it the most time. */
  bestFix?: string
}

function summarise(route: string, records: RequestRecord[], findings: Finding[]): RouteSummary {
  const requests = records.filter(({ prefetch }) => !prefetch)
  const sorted = (pick: (request: RequestRecord) => number): number[] =>
    requests.map(pick).sort((a, b) => a - b)
  const range = (values: number[]): { min: number; max: number } => ({
    min: values[0] ?? 0,
    max: values.at(-1) ?? 0,
  })
  const median = (values: number[]): number => values[(values.length - 1) >> 1] ?? 0
  const queries = range(sorted(ownQueryCount))
  const earlier = Array.from(
    { length: GENERATION - 1 },
    (_, index) => range(sorted((one) => ownQueryCount(one) - countAfter(index + 1, one))).max,
  )
  // Of two, the faster: a route's first request also loads it.
  const times = requests.map(timeOf).sort((a, b) => a.totalMs - b.totalMs)
  const [best] = groupsOf(findings.filter((finding) => finding.route === route))
    .map((group) => ({ id: group[0].id, ms: viewOf(group).savedMs }))
    .filter(({ ms }) => ms > 0)
    .sort((a, b) => b.ms - a.ms)
  return {
    route,
    requests: requests.length,
    prefetches: records.length - requests.length,
    queries,
    earlierMaxQueries: earlier.some((max) => max < queries.max) ? earlier : undefined,
    fetches: range(sorted((request) => request.fetchCount)),
    queryMs: median(sorted((request) => request.queryMs)),
    durationMs: median(sorted((request) => request.durationMs)),
    time: times[(times.length - 1) >> 1],
    bestFix: best?.id,
  }
}

export function summariseRoutes(entries: JournalEntry[], findings: Finding[]): RouteSummary[] {
  const byRoute = new Map<string, RequestRecord[]>()
  for (const { record } of entries) {
    if (record.type !== 'request') continue
    const requests = byRoute.get(record.route) ?? []
    requests.push(record)
    byRoute.set(record.route, requests)
  }
  const routes = Array.from(byRoute, ([route, requests]) => summarise(route, requests, findings))
  return routes.sort((a, b) => b.queries.max - a.queries.max || a.route.localeCompare(b.route))
}
