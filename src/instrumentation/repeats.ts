import type { Repeats } from '../model/request.js'
import type { Fingerprint } from '../model/statement.js'
import { Coverage } from './coverage.js'

/** Distinct values remembered for one shape in one request. Counts go on beyond it. */
const MAX_DISTINCT = 1000

interface LastSeen {
  render: object | undefined
  writes: number
  times: number
}

/** Counts the executions of one statement or URL shape in one request. */
export class RepeatCounter {
  count = 0
  duplicates = 0
  readonly waited = new Coverage()
  readonly callSite: Error[] = []
  readonly items = new Set<number>()
  private readonly batches = new Set<number>()
  private readonly seen = new Map<number, LastSeen>()

  constructor(
    readonly index: number,
    readonly ignored: boolean,
    private readonly firstStartMs: number,
  ) {}

  /**
   * Counts an execution and returns true, unless it replays one from an earlier render.
   * `writes` is how many writes the request has made: a read after a write is no duplicate.
   */
  add({ all, item, batch }: Fingerprint, render: object | undefined, writes: number): boolean {
    const last = this.seen.get(all)
    const replayed = Boolean(last?.render && render && last.render !== render)
    let times = 1
    if (last) {
      if (last.render === render && last.writes === writes) times = last.times + 1
      // An exact repeat within a replay is part of the replay, so the first render stays on file.
      if (!replayed) Object.assign(last, { render, writes, times })
    } else if (this.seen.size < MAX_DISTINCT) {
      this.seen.set(all, { render, writes, times })
    }
    if (replayed) return false

    this.count++
    this.duplicates = Math.max(this.duplicates, times)
    if (this.items.size < MAX_DISTINCT) this.items.add(item)
    if (batch !== 0 && this.batches.size < MAX_DISTINCT) this.batches.add(batch)
    return true
  }

  summary(): Repeats {
    return {
      count: this.count,
      waitedMs: this.waited.total,
      firstStartMs: this.firstStartMs,
      items: this.items.size,
      batches: this.batches.size,
      ignored: this.ignored,
      callSite: this.callSite.length > 0 ? this.callSite : undefined,
    }
  }
}
