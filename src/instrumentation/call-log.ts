import type { Step } from '../model/request.js'
import { Coverage } from './coverage.js'
import type { RepeatCounter } from './repeats.js'

/** Shapes of queries, and of fetches, told apart in one request. */
const MAX_GROUPS = 200
/** Executions of each kept one by one, for the waterfall. */
const MAX_STEPS = 200

/** One request's queries or fetches, grouped by shape, in bounded memory. */
export class CallLog<Group extends { repeats: RepeatCounter }> {
  count = 0
  ungrouped = 0
  steps: Step[] = []
  readonly waited = new Coverage()
  protected readonly byKey = new Map<string, Group>()

  constructor(protected readonly origin: number) {}

  /** Adds a group for a new key, unless the cap is reached. */
  protected open(key: string, create: (index: number) => Group): Group | undefined {
    if (this.byKey.size >= MAX_GROUPS) {
      this.ungrouped++
      return undefined
    }
    const group = create(this.byKey.size)
    this.byKey.set(key, group)
    return group
  }

  ended(group: Group | undefined, startedAt: number, endedAt: number): void {
    this.waited.add(startedAt, endedAt)
    if (!group) return
    group.repeats.waited.add(startedAt, endedAt)
    if (this.steps.length < MAX_STEPS) {
      this.steps.push([group.repeats.index, startedAt - this.origin, endedAt - startedAt])
    }
  }

  clear(): void {
    this.byKey.clear()
    this.steps = []
  }
}
