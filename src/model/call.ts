// A query, a Redis command and an HTTP request are one thing: a call.
import type { HasGeneration } from './generations.js'
import type { PlanFacts } from './plan.js'
import type { Shape } from './statement.js'

/** From this many items on, a call counts as a loop where no rule's threshold applies. */
export const LOOP_ITEMS = 5

/** From this many rows on, a read with no limit is worth a stack. */
export const LARGE_READ_ROWS = 250

/** The `system` of the calls that count as fetches. All others count as queries. */
export const HTTP = 'http'

/** Unread stacks, best first. They become a location only if a finding needs one. */
export type CallSite = readonly Error[]

/** Where calls go. Drivers make one for each database, and reuse it. */
export interface Target extends HasGeneration {
  /** The driver's package. */
  driver: string
  /** As OpenTelemetry's `db.system.name`, or `HTTP`. */
  system: string
  /** Tells targets apart. It stays in memory. */
  id: string
}

/** One execution of a read that nothing bounds, made while a visitor waited. */
export interface LargeRead {
  rows: number
  ms: number
  /** The ORM and its method, where it told us itself. */
  orm?: string
  method?: string
  callSite?: CallSite
}

/** The executions of one shape on one target in one request. Times are in ms from its start. */
export interface CallGroup extends Omit<Shape, 'key'>, Omit<Target, 'id'> {
  /** Executions, without those that Next.js replayed in a second render. */
  count: number
  /** Time during which at least one was under way. */
  waitedMs: number
  firstStartMs: number
  firstEndMs: number
  /** The longest execution, without the wait for a connection. */
  slowestMs: number
  /** Distinct values that pick an item. Pages of one result count as one. */
  items: number
  /** Set when `items` counts ranges, which it does while other values pick fewer than `LOOP_ITEMS`. */
  byRange?: true
  /** Of HTTP calls whose bodies were read: the items that their URLs alone tell apart. */
  itemsByUrl?: number
  /** Distinct lists of two or more values. */
  batches: number
  /** The most exact repeats within one render, with no write to their tables between them. */
  duplicates: number
  /** The most with no write at all between them. Set only when that is fewer. */
  duplicatesWithoutWrites?: number
  /** Rows returned or changed, in all. */
  rows: number
  /** Set from `LARGE_READ_ROWS` on. */
  largest?: LargeRead
  failures: number
  /** The column whose value changes from one execution to the next. */
  varyingColumn?: string
  /** Any others that change within the first few items. */
  alsoVarying?: string[]
  /** In dev, on Postgres. */
  plan?: PlanFacts
  /** Set when the ORM told us itself. */
  orm?: string
  /** Ran inside `ignore()`. */
  ignored: boolean
  callSite?: CallSite
}

/** One execution: its group's index, its start from the start of the request, and its duration. */
export type Step = [group: number, startMs: number, durationMs: number]
