import type { Sample } from '../../../model/evidence.js'
import { innermost, pointOf } from '../../../model/outline.js'
import type { OwnPlace } from '../places.js'

export interface SampledCall {
  id: number
  sample: Sample
  isPlainRead: boolean
}

/** The calls that were seen under one await, or in one component. */
export class Seen {
  readonly calls: SampledCall[] = []
  /** A call is no plain read, lies in a loop, or came through code that cannot be read. */
  isUnfit = false
  /** A helper on the way guards or changes something, so what follows has to wait for it. */
  isLast = false
  /** What the helpers awaited before a call: its name, by its place. */
  private readonly inputs = new Map<string, string>()
  /** The places of the helpers' awaits that made a call. */
  private readonly calling = new Set<string>()

  add(call: SampledCall, helpers: OwnPlace[], isUnfit: boolean): void {
    if (!this.calls.includes(call)) this.calls.push(call)
    this.isUnfit ||= isUnfit
    for (const { location, setting } of helpers) {
      const { hasEffects = false, inputs = [] } = setting?.within ?? {}
      const point = pointOf(location)
      const current = innermost(inputs, point)
      this.isLast ||= hasEffects
      for (const input of inputs) {
        const place = `${input.from} ${location.file}`
        if (input === current) this.calling.add(place)
        else if (input.since <= point) this.inputs.set(place, input.name)
      }
    }
  }

  /**
   * A helper's await that made no call may have been given the result of `earlier`, by React's
   * `cache()` or the like. It does not wait for all of `earlier` if that awaited the same first.
   */
  mayNeed(earlier: Seen): boolean {
    const shared = new Set(earlier.inputs.values())
    return [...this.inputs].some(([place, name]) => !this.calling.has(place) && !shared.has(name))
  }

  sharesLane(other: Seen): boolean {
    return this.calls.some(
      ({ sample: { lane } }) => lane && other.calls.some(({ sample }) => sample.lane === lane),
    )
  }
}
