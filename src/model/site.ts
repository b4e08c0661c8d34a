import type { Caller, Location } from './finding.js'

/**
 * What makes a call repeat.
 * - `loop`: a loop or recursion in the app's code.
 * - `component`: a component that is rendered once per row.
 * - `resolver`: a GraphQL resolver that runs once per parent.
 * - `client`: the browser, which asks for one tRPC procedure many times in one batch.
 * - `callback`: a function of the app's that something out of sight calls per item, such as a hook.
 * - `library`: a dependency, on its own.
 * - `lines`: nothing. The calls are written out, one by one.
 * - `unknown`: no stack leads to source.
 */
export type Repeater =
  'loop' | 'component' | 'resolver' | 'client' | 'callback' | 'library' | 'lines' | 'unknown'

/** What the app asked of an ORM that tells us of its calls. It holds names only, and is plain JSON. */
export interface OrmCall {
  library: string
}

/** The read whose rows hold the values that a loop goes through. */
export interface Parent {
  text: string
  table?: string
  rows: number
  count: number
  /** The column of its result that holds them, where the driver names its columns. */
  column?: string
  location?: Location
}

/** The executions of one call group that have one cause. */
export interface Site {
  repeatedBy: Repeater
  /** Tells it from the group's other sites, and holds no line number. */
  key: string
  count: number
  /** As in `CallGroup`. */
  items: number
  batches: number
  waitedMs: number
  location?: Location
  loop?: Location
  callers: Caller[]
  operation?: string
  /** The packages between the driver and `location`, innermost first. */
  packages: string[]
  orm?: OrmCall
  parent?: Parent
}
