import type { Location, Severity } from './finding.js'
import type { HasFuller } from './fuller.js'
import type { FormerName, HasGeneration } from './generations.js'
import type { OfRequest } from './request.js'
import type { CallSite } from './call.js'

/** What a cold start is made of, in order. The parts add up to its `totalMs`. */
export interface ColdStartPhases {
  /** Node.js and Next.js starting. 0 for a later route. */
  bootMs: number
  /** `instrumentation.ts` and its `register()`. 0 for a later route. */
  registerMs: number
  /** Loading the route's modules. */
  loadMs: number
  /** Opening the process's first database connection. */
  connectMs: number
  /** The rest of the request, until its first byte. A warm request spends this too. */
  respondMs: number
}

export interface ImportTime {
  /** A package, or a file relative to the app. */
  name: string
  /** Its own time, without what it imports in turn. */
  ms: number
  /** Part of the server bundle, or loaded from `node_modules` in one of the two formats. */
  kind: 'bundled' | 'cjs' | 'esm'
  /** What the bundler merged with it into one function. The time may belong to any of them. */
  mergedWith?: string[]
}

/** The one import of the app's that costs most. */
export interface HeaviestImport extends Pick<ImportTime, 'name' | 'mergedWith'> {
  /** For a package, with the packages that it loads. */
  ms: number
  /** The part of it that is also in `registerMs`. */
  inRegisterMs?: number
  /** The line that imports it. */
  location?: Location
  /** That line is an `import()`. */
  isLazy?: true
  /** Only its chunk is known, which `name` is. */
  isBundle?: true
}

/** The first request to a route in a production process. */
export interface ColdStartRecord {
  type: 'cold-start'
  route: string
  /** `process` for the first request of the process, `route` for a route first hit later. */
  kind: 'process' | 'route'
  /** Until the first byte, without the time in which the process waited for a request. */
  totalMs: number
  phases: ColdStartPhases
  /** The slowest, slowest first. */
  imports: ImportTime[]
  heaviest?: HeaviestImport
  /** The platform started the instance ahead of need, so nobody waited for boot or `register()`. */
  prewarmed?: boolean
}

/** The next request to a route after its cold start, to compare that with. */
export interface WarmStartRecord {
  type: 'warm-start'
  route: string
  firstByteMs: number
}

/** Where a budget comes from, in order of precedence. */
export type BudgetSource = 'deadline' | 'maxDuration' | 'vercel-config' | 'option' | 'default'

/** In the user's currency. */
export interface Prices {
  gbHour: number
  cpuHour: number
}

/** A job that neither Vercel's config nor a scheduler's header makes known. */
export interface JobOptions {
  /** The route's pattern, or a path that it serves. */
  path: string
  /** The method that its scheduler uses. Without it, a request of any method is a run. */
  method?: string
  /** A cron expression, for the estimates of runs and cost. */
  schedule?: string
  /** In seconds. */
  maxDuration?: number
  memoryMb?: number
}

export interface CronOptions {
  jobs?: JobOptions[]
  /** The budget, in seconds, where the platform, the route and Vercel's config give none. */
  maxDuration?: number
  memoryMb?: number
  /** Default: Vercel's, in US dollars. */
  prices?: Partial<Prices>
}

/** What every record of one cron run says. */
export interface CronRun {
  /** Counts the runs of one process. With the journal's writer, it identifies the run. */
  run: number
  /** The route's pattern. */
  route: string
  /** The job's name: its path in the config, or else the pattern. Never taken from a request. */
  job: string
  /** Milliseconds since 1970. */
  startedAt: number
  /** Cron expressions, in UTC. */
  schedules?: string[]
  budgetMs?: number
  budgetSource?: BudgetSource
  memoryLimitMb?: number
  /** Its URL has a query or a dynamic segment, so two runs at once may be doing different work. */
  parameterised?: boolean
  /** Neither Vercel's config nor the options list it: it is known by a scheduler's header alone. */
  isUnlisted?: boolean
  /** It ran in the dev server, whose CPU and memory are mostly the compiler's. */
  inDev?: boolean
}

/** A statement or URL shape on which a run spent its time. */
export interface CronCall {
  text: string
  count: number
  /** Distinct items that it ran for. Many mean an N+1. */
  items: number
  waitedMs: number
}

/** What a run has used so far. CPU and memory are those of the whole process. */
export interface CronUsage {
  /** With `after()` work, and without dev compilation. */
  durationMs: number
  /** The part of `durationMs` that went on loading the route and on the first connection. */
  coldStartMs: number
  /** Boot and `register()`, if the process was started for this run. Not part of `durationMs`. */
  bootMs: number
  queryCount: number
  queryMs: number
  fetchCount: number
  fetchMs: number
  cpuMs: number
  peakMemoryMb: number
  /** The costliest, costliest first. */
  calls: CronCall[]
  /** Of the first of `calls`. */
  callSite?: CallSite
  location?: Location
}

/** Written before the handler runs. Without a `cron-end`, the run is still going or was killed. */
export interface CronStartRecord extends CronRun {
  type: 'cron-start'
  /** The user's choices for the rules that only a reader of the journal can apply. */
  severities?: Record<string, Severity | 'off'>
}

/** The run has used the share of its budget at which `cron-budget` warns. */
export interface CronWarningRecord extends CronRun, CronUsage {
  type: 'cron-warning'
}

export interface CronEndRecord extends CronRun, CronUsage {
  type: 'cron-end'
  /** `killed`: the process exited first. */
  outcome: 'ok' | 'failed' | 'killed'
  status?: number
  /** How long another run of the same job ran beside it in this process. */
  overlapMs?: number
  /** Set when the options give them. */
  prices?: Partial<Prices>
}

/** Takes back a `cron-start`: it was no run, for the app turned a stranger away. */
export interface CronRefusedRecord extends Pick<CronRun, 'run' | 'route' | 'job'> {
  type: 'cron-refused'
}

/** One GET without a cache choice reached the network in several requests. */
export interface RepeatedFetchRecord extends HasFuller {
  type: 'repeated-fetch'
  route: string
  /** The URL's shape. */
  url: string
  requests: number
  callSite?: CallSite
  location?: Location
}

/** A page that could have streamed sent nothing for a long time. */
export interface LateFirstByteRecord extends HasFuller, HasGeneration, OfRequest {
  type: 'late-first-byte'
  route: string
  /** From the start of the render. */
  firstByteMs: number
  /** The part of it spent waiting, not computing. */
  waitedMs: number
  /** The statement or URL shape that it waited for longest, if one was seen. */
  call?: string
  formerly?: FormerName
  callSite?: CallSite
  location?: Location
}

/** The proxy ran for static files and let them through. */
export interface ProxiedAssetsRecord {
  type: 'proxied-assets'
  assets: '/_next/static' | '/_next/image' | 'public'
  requests: number
  location?: Location
}

/** What is recorded of cold starts, cron runs and first bytes. */
export type TimingRecord =
  | ColdStartRecord
  | WarmStartRecord
  | CronStartRecord
  | CronWarningRecord
  | CronEndRecord
  | CronRefusedRecord
  | RepeatedFetchRecord
  | LateFirstByteRecord
  | ProxiedAssetsRecord
