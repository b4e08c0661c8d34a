// What is recorded of constructions, of failed renders and of the build.
import type { Location } from './finding.js'
import type { CallSite } from './request.js'

/**
 * Why one line constructs more than once, from harmless to worst. Each has its own fix.
 * - `worker`: once in each process or thread, which is the floor.
 * - `call`: a function makes one when it is called, and nothing shows that to be a mistake.
 * - `layer`: once for each bundle layer that holds a copy of the module.
 * - `reload`: again whenever the dev server evaluates the module.
 * - `race`: concurrent callers all pass a check before the first has stored its result.
 * - `request`: in request after request, and never closed.
 */
const CAUSES = ['worker', 'call', 'layer', 'reload', 'race', 'request'] as const

export type Cause = (typeof CAUSES)[number]

/** The connections that one construction may open. */
export interface Connections {
  /** The package, such as `pg`. */
  driver: string
  /** The pool's size. Known for SQL clients only. */
  max?: number
  /** Equal for clients of one server. It is a short hash, not an address. */
  server?: string
  /** The pool is that of Prisma's own engine, not an adapter's. */
  isEngine?: boolean
}

/**
 * The constructions at one line. Counts are totals, so a record replaces the earlier ones of its
 * `site` and process. A build gives one record for each site, merged from all its workers.
 */
export interface ConstructionRecord {
  type: 'construction'
  /** Names the line, in every layer and after an edit has moved it. */
  site: string
  /** The class or factory, as its module exports it. */
  name: string
  location?: Location
  constructions: number
  /** Of those, the ones since this process's last record of the site: what a counter adds. */
  added: number
  /** Constructions in each process or thread that made any. A server lists only itself. */
  perWorker: number[]
  /** Constructions by bundle layer, such as `rsc`, `ssr`, `route`, `proxy`, `instrumentation`. */
  perLayer: Record<string, number>
  /** Absent when it was constructed once. */
  cause?: Cause
  /** The most that one process holds where one was meant. Clients that were closed are left out. */
  copies: number
  /** The most requests that one caller has left an open client behind in. */
  leakingRequests: number
  /** The route that last did so. */
  route?: string
  /** The module keeps it on `globalThis`, but only outside production. */
  devOnlyGuard?: boolean
  /** The constructor of another counted class makes it, so that class's line is the one to edit. */
  isPart?: boolean
  /** Set for clients that hold connections. */
  connections?: Connections
}

/** What a failure is recognised as. The error's message is never kept: it may quote values. */
export type FailureCause =
  | 'null-session'
  | 'null-value'
  | 'browser-api'
  | 'unreachable'
  | 'too-many-connections'
  | 'pool-timeout'
  | 'invalid-url'
  | 'wasm-memory'
  | 'request-data'
  | 'search-params'

/** A page that failed in the build, or a request that failed for a known cause. */
export interface FailureRecord {
  type: 'failure'
  during: 'prerender' | 'request'
  route: string
  /** The error's class, such as `TypeError`. */
  error: string
  cause?: FailureCause
  callSite?: CallSite
  location?: Location
}

/** One `next build`. It is the last of that build's records, which all have one writer. */
export interface BuildRecord {
  type: 'build'
  /** Next's own verdict, before `failOn`. */
  outcome: 'ok' | 'failed'
  durationMs: number
  /** The processes or threads that loaded the app's code. */
  workers: number
  /** The pools that the build used, or may have. */
  pools: BuildPool[]
}

export interface BuildPool extends Connections {
  name: string
  location?: Location
  max: number
  constructions: number
  workers: number
}

export type SingletonRecord = ConstructionRecord | FailureRecord | BuildRecord

/** The cause that most needs fixing. */
export function worstCause(causes: (Cause | undefined)[]): Cause | undefined {
  return CAUSES.findLast((cause) => causes.includes(cause))
}

/** Adds up the last records that several processes made of one site. */
function mergeConstructions(records: ConstructionRecord[]): ConstructionRecord {
  const perWorker = records.flatMap((record) => record.perWorker).sort((a, b) => b - a)
  const constructions = perWorker.reduce((sum, count) => sum + count, 0)
  const perLayer = new Map<string, number>()
  for (const [layer, count] of records.flatMap((record) => Object.entries(record.perLayer))) {
    perLayer.set(layer, (perLayer.get(layer) ?? 0) + count)
  }
  const most = (pick: (record: ConstructionRecord) => number): number =>
    records.reduce((highest, record) => Math.max(highest, pick(record)), 0)
  const floor = perWorker.length > 1 ? 'worker' : undefined
  return {
    ...records.at(-1)!,
    constructions,
    added: constructions,
    perWorker,
    perLayer: Object.fromEntries([...perLayer].sort(([a], [b]) => a.localeCompare(b))),
    cause: worstCause([floor, ...records.map((record) => record.cause)]),
    copies: most((record) => record.copies),
    leakingRequests: most((record) => record.leakingRequests),
    isPart: records.some((record) => record.isPart) || undefined,
    route: records.findLast((record) => record.route)?.route,
  }
}

/** The last record of each site in each process, merged by site, most constructed first. */
export function constructionsBySite(
  entries: { writer: { id: string }; record: { type: string } }[],
): ConstructionRecord[] {
  const sites = new Map<string, Map<string, ConstructionRecord>>()
  for (const { writer, record } of entries) {
    if (!isConstruction(record)) continue
    sites.set(record.site, (sites.get(record.site) ?? new Map()).set(writer.id, record))
  }
  return Array.from(sites.values(), (byWriter) => mergeConstructions([...byWriter.values()])).sort(
    (a, b) => b.constructions - a.constructions || a.site.localeCompare(b.site),
  )
}

function isConstruction(record: { type: string }): record is ConstructionRecord {
  return record.type === 'construction'
}
