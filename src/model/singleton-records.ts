// What is recorded of constructions, of failed renders and of the build.
import type { Location } from './finding.js'
import type { CallSite } from './call.js'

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
  /** The pool's size. Known for the clients of SQL servers and of MongoDB. */
  max?: number
  /** Equal for clients of one server. It is a short hash, not an address. */
  server?: string
  /** The pool is that of Prisma's own engine, not an adapter's. */
  isEngine?: boolean
  /** Release 0.1.0 did not count the pool, or did not know its size. */
  generation?: 2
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
  /** Release 0.1.0 did not count this site. */
  generation?: 2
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
