import { LONG_HOLD_MS, type Holder } from '../../model/connections.js'
import { now } from '../../platform/clock.js'
import { holdersOf, type Lender } from './holds.js'

/** One request's waits for a connection. */
export class PoolWaits {
  /** How many are under way. */
  count = 0
  lender: Lender | undefined
  private longest: { lender: Lender; from: number; to: number } | undefined

  /** Returns the time, for `end`. */
  begin(lender: Lender | undefined): number {
    this.count++
    this.lender = lender
    return now()
  }

  end(lender: Lender | undefined, from: number): void {
    this.count--
    const to = now()
    const toBeat = this.longest ? this.longest.to - this.longest.from : LONG_HOLD_MS
    if (lender && to - from > toBeat) this.longest = { lender, from, to }
  }

  /** Of the longest. Asked late, since a statement gives its connection up before it is known to have ended. */
  holders(): Holder[] | undefined {
    const { longest } = this
    const holders = longest && holdersOf(longest.lender, longest.from, longest.to)
    return holders?.length ? holders : undefined
  }
}
