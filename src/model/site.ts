import type { Caller, Location } from './finding.js'

/**
 * What makes a call repeat.
 * - `loop`: a loop or recursion in the app's code.
 * - `component`: a component that is rendered once per row.
 * - `resolver`: a GraphQL resolver that runs once per parent.
 * - `client`: the browser, which asks for one tRPC procedure many times in one batch.
 * - `callback`: a function of the app's that something out of sight calls per item, such as a hook.
 * - `library`: a dependency, on its own.
 * - `retry`: a loop that tries other values until one succeeds.
 * - `lines`: nothing. The calls are written out, one by one.
 * - `unknown`: no stack leads to source.
 */
export type Repeater =
  | 'loop'
  | 'component'
  | 'resolver'
  | 'client'
  | 'callback'
  | 'library'
  | 'retry'
  | 'lines'
  | 'unknown'

/** What the app asked of an ORM that tells us of its calls. It holds names only, and is plain JSON. */
export interface OrmCall {
  library: string
  /** Prisma's model, or Payload's collection or global. */
  model?: string
  /** Absent when its statements may be those of another kind of call, sent together with it. */
  method?: string
  /** How many calls the ORM sent at once, if several. All their statements count as this one's. */
  together?: number
  /** Read only once the request has repeated the method. */
  arguments?: OrmArguments
}

/** Such a call reads too. */
export function isOrmWrite(orm: OrmCall | undefined): boolean {
  return /^(create|update|upsert|delete)/.test(orm?.method ?? '')
}

export interface OrmArguments {
  /** The top-level keys of `where`. */
  filters: string[]
  /** Those that must equal one plain value. */
  equalities: string[]
  /** The relations that it loads too. */
  relations: string[]
  /** Its other arguments that change what a batch form has to do, such as `take`. */
  options: string[]
  /** What differs among the request's calls that are alike in all of the above. */
  varying: { filters: string[]; data: boolean }
}

/** The read whose rows hold the values that a loop goes through. */
export interface Parent {
  text: string
  table?: string
  /** Another driver ran it, so it cannot load the loop's rows as well. */
  hasOtherDriver?: boolean
  rows: number
  count: number
  /** The column of its result that holds them, where the driver names its columns. */
  column?: string
  location?: Location
  /** The values match, but they are small numbers, and no name bears the match out. */
  isLikely?: boolean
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
  /** A loop in a caller, each turn of which runs `loop`. */
  outerLoop?: Location
  /** The loop follows a tree or a chain, so its items are not known before it runs. */
  isWalk?: true
  /** The loop goes through no list of items: it polls, pages or sends chunks. */
  isOpenEnded?: true
  callers: Caller[]
  operation?: string
  /** Of a `component`, its name. Of a `library`, the package. */
  repeater?: string
  /** The packages between the driver and `location`, innermost first. */
  packages: string[]
  /** Of those, the one that makes calls of its own, unlike a driver or a query builder. */
  library?: string
  orm?: OrmCall
  parent?: Parent
  /** Too few stacks were taken to tell what repeats it. The route's next requests get more. */
  isUnsure?: boolean
}
