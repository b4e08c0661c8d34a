// The contract between the code that the loader adds to the app and the agent that counts.

/** For `Symbol.for`. The global of that name is a `Counter`, or until there is one, a queue. */
export const CONSTRUCTIONS_KEY = 'next-checkup.constructions'

/** What is kept until the agent starts, which it may never do. */
export const MAX_EARLY_CONSTRUCTIONS = 200

/**
 * How often the code is meant to run.
 * - `once`: at module level, or memoised.
 * - `racy`: memoised, but in an async function that others can enter meanwhile.
 * - `shared`: in a factory of `singleton()`.
 * - `keyed`: once for each key of a map, or each object.
 * - `call`: whenever its function is called.
 */
export type Intent = 'once' | 'racy' | 'shared' | 'keyed' | 'call'

/** A `new` or a call of a factory, as the loader found it. */
export interface Site {
  name: string
  /** Tells apart the sites of one name in one file. */
  ordinal: number
  line: number
  column: number
  intent: Intent
  /** The package of a known client. */
  driver?: string
  /** Release 0.1.0 did not count it. */
  generation?: 2
  /** Its module mentions a global: in every environment, or only outside production. */
  guard?: 'always' | 'dev'
}

/** One evaluation of a module. Each has an object of its own. */
export interface ModuleCopy {
  /** Relative to the app. */
  file: string
  /** The bundler's name for the layer, or a module id that holds it. */
  layer?: unknown
  sites: Site[]
}

export interface Construction {
  copy: ModuleCopy
  /** An index into the copy's sites. */
  index: number
  /** What was constructed, or a promise of it. */
  value: unknown
  /** The first argument, for the clients that do not show what they were given. */
  given?: unknown
  /** Taken for the agent, if it was not running yet. */
  stack?: Error
}

/** Returns the value that the app goes on with. */
export type Counter = (construction: Construction) => unknown
