// React's `cache()` compares arguments by identity, so a call that passes a new object always misses.
import type { Caller, Location } from './finding.js'

/** As in an outline. */
interface Span {
  from: number
  to: number
}

/** A function that is given to `cache()`. */
export interface MemoMark extends Span {
  /** What the cached function is called, here and where it is exported. */
  names: string[]
  /** It was given by name, so it can be called without the cache too. */
  isNamed?: true
  /** The point of `cache`. */
  at: number
  /** Its statements, with the arguments that each depends on: `0` for all of the first, or `0.id`. */
  statements: (Span & { uses: string[] })[]
}

/** A call that passes an object, array or function made for it. It spans the `await` around it. */
export interface FreshCall extends Span {
  name: string
  at: number
  /** By argument, named as in `uses`: the hash of a literal, or 0 for any other value. */
  values: Record<string, number>
}

export interface MemoOutline {
  memos?: MemoMark[]
  freshCalls?: FreshCall[]
}

/** The `cache()` through which a repeated call ran. */
export interface Memo {
  name: string
  location: Location
  /** Set when the source proves that new objects are why it ran again. */
  missed?: {
    count: number
    /** The calls that pass one. */
    lines: Location[]
    /** The properties of that object. */
    keys: string[]
    callers: Caller[]
  }
}
