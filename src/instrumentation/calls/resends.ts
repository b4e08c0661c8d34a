// Counts how often one request got the same answer from the network. Unlike a query's repeats, these
// are counted as they end, since only then does a retry show.
import type { Moment } from '../../platform/clock.js'
import type { Execution } from './group.js'
import type { Writes } from './writes.js'

const MAX_DISTINCT = 1000
/** A gap that no other call explains is a pause if the process was idle for this long in it. */
const IDLE_PAUSE_MS = 15
/** A busy process is never idle, so a gap this long is a pause in any case. */
const LONG_PAUSE_MS = 250

/** A moment in a request. */
export interface Progress extends Moment {
  /** The time that its calls have taken so far. */
  waitedMs: number
  /** The reading of `Writes.clock`. */
  writes: number
}

interface Last {
  render: object | undefined
  writes: number
  ended: Progress
  times: number
}

function isPause(from: Progress, to: Progress): boolean {
  const unexplainedMs = to.at - from.at - Math.max(0, to.waitedMs - from.waitedMs)
  return (
    unexplainedMs >= LONG_PAUSE_MS || Math.min(unexplainedMs, to.idle - from.idle) >= IDLE_PAUSE_MS
  )
}

export class Resends {
  most = 0
  private readonly seen = new Map<number, Last>()

  /** `exchange` is a hash of what was asked and what came back. */
  add(
    exchange: number,
    { statement, render }: Execution,
    [started, ended]: [Progress, Progress],
    writes: Writes,
  ): void {
    const last = this.seen.get(exchange)
    const repeats =
      last !== undefined &&
      last.render === render &&
      !writes.mayHaveChanged(statement, last.writes) &&
      !isPause(last.ended, started)
    const times = repeats ? last.times + 1 : 1
    this.most = Math.max(this.most, times)
    if (last || this.seen.size < MAX_DISTINCT)
      this.seen.set(exchange, { render, writes: started.writes, ended, times })
  }
}
