import type { Bound, Range, Statement } from '../../model/statement.js'
import { Hash } from '../../text/hash.js'

/** Bounds remembered on each side. */
const MAX_SEEN = 1000
/** How far a bound may run ahead of the clock and still be a reading of it, in whole seconds too. */
const CLOCK_SLACK_MS = 1500
/** Executions this far apart, each asking for what is newer, are polling. */
const POLL_MS = 100
/** From the end of an inclusive window to the next: an id or a millisecond, a second, a day. */
const STEPS = [1, 1000, 86_400_000]
/** Windows cut from a list of ids leave gaps, which are at most this share of their width. */
const MAX_GAP_SHARE = 0.1

interface Step {
  statement: Statement
  parameters: unknown
  startedAt: number
}

type Move = Bound & { from: Bound }

const hash = new Hash()

/**
 * Follows the range filters of one statement through a request, and tells lookups, which each pick
 * an item, from the steps of a walk: pages, adjoining windows and polls. In doubt, it is a walk.
 */
export class RangeWalk {
  private readonly origin: Bound[]
  private readonly began: number
  private last: Bound[]
  private lastAt: number
  private readonly seen = {
    low: new Set<number>(),
    high: new Set<number>(),
    near: new Set<number>(),
  }
  private item: number

  constructor(
    private readonly base: number,
    { statement, parameters, startedAt }: Step,
  ) {
    this.item = base
    this.origin = this.last = statement.range?.(parameters).bounds ?? []
    this.began = this.lastAt = startedAt
    this.remember(this.origin)
  }

  itemOf({ statement, parameters, startedAt }: Step): number {
    const range = statement.range?.(parameters)
    if (range?.bounds.length !== this.origin.length) return this.item
    const bounds = range.bounds.map((bound, at) => {
      const first = this.origin[at]!
      return followsClock(first.position, bound.position, startedAt - this.began) ? first : bound
    })
    const moves = bounds
      .map((bound, at) => ({ ...bound, from: this.last[at]! }))
      .filter((move) => move.hash !== move.from.hash)
    const isNew = moves.some((move) => !this.seen[move.side].has(keyOf(move)))
    const isWrite = statement.shape.kind === 'write'
    if (isNew && this.looksUp(moves, range, isWrite, startedAt - this.lastAt)) {
      hash.reset().addDigest(this.base)
      for (const bound of bounds) hash.addDigest(bound.hash)
      this.item = hash.digest()
    }
    this.remember(moves)
    this.last = bounds
    this.lastAt = startedAt
    return this.item
  }

  private looksUp(
    moves: Move[],
    { takes, totals }: Range,
    isWrite: boolean,
    pauseMs: number,
  ): boolean {
    // A count for each day is one GROUP BY, though the days adjoin.
    if (totals && takes === 'all') return true
    const lows = moves.filter(({ side }) => side === 'low')
    const highs = moves.filter(({ side }) => side === 'high')
    const windows = lows.flatMap((low) =>
      highs.filter(({ column }) => column === low.column).map((high) => ({ low, high })),
    )
    if (windows.length > 0) {
      return !windows.some(({ low, high }) => this.continues(low, high, takes === 'page'))
    }
    if (lows.length > 0 && highs.length > 0) {
      // A keyset in two directions names its first column twice: a <= $1 AND (a < $1 OR b > $2).
      return takes !== 'page' || new Set(moves.map(({ column }) => column)).size === moves.length
    }
    // What a write has dealt with is gone, so one bound is enough to work through a table.
    if (isWrite) return false
    if (takes === 'page' || (takes === 'one' && moves.some(isExclusive)))
      return moves.every(goesBack)
    return pauseMs < POLL_MS || moves.every(goesBack)
  }

  private continues(low: Move, high: Move, isPaged: boolean): boolean {
    const gap = Math.max(low.position - high.from.position, low.from.position - high.position)
    const width = high.position - low.position
    if (gap < 0 && width > 0) return isPaged
    const { seen } = this
    if (seen.high.has(keyOf(low)) || seen.low.has(keyOf(high))) return true
    // Several workers, each paging through a window of its own.
    if (isPaged && (seen.low.has(keyOf(low)) || seen.high.has(keyOf(high)))) return true
    if (!low.inclusive || !high.inclusive) return false
    return (
      !(gap > width * MAX_GAP_SHARE) ||
      STEPS.some((step) => seen.high.has(low.position - step) || seen.low.has(high.position + step))
    )
  }

  private remember(bounds: Bound[]): void {
    for (const bound of bounds) {
      const seen = this.seen[bound.side]
      // The latest are the ones that a walk goes on from.
      if (seen.size >= MAX_SEEN) seen.delete(seen.values().next().value!)
      seen.add(keyOf(bound))
    }
  }
}

function keyOf(bound: Bound): number {
  return Number.isNaN(bound.position) ? bound.hash : bound.position
}

function isExclusive({ inclusive }: Bound): boolean {
  return !inclusive
}

/** A cursor only ever narrows what is left. */
function goesBack({ side, position, digits, from }: Move): boolean {
  if (side === 'near' || digits) return false
  return side === 'low' ? position < from.position : position > from.position
}

/** `expires_at < $1` with a new `Date` each time asks the same question again. */
function followsClock(first: number, position: number, elapsedMs: number): boolean {
  const unitMs = first > 1e11 && first < 1e13 ? 1 : first > 1.6e9 && first < 2.2e9 ? 1000 : NaN
  const aheadMs = (position - first) * unitMs
  return aheadMs >= 0 && aheadMs <= elapsedMs + CLOCK_SLACK_MS
}
