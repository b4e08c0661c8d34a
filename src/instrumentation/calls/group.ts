import type { CallGroup, Target } from '../../model/call.js'
import type { Statement } from '../../model/statement.js'
import { Coverage } from './coverage.js'

/** Distinct values remembered for one shape in one request. Counts go on beyond it. */
const MAX_DISTINCT = 1000

export interface Execution {
  target: Target
  statement: Statement
  parameters: unknown
  startedAt: number
  ignored: boolean
  orm: string | undefined
  /** Identifies the render that it is part of, if any. */
  render: object | undefined
}

interface LastSeen {
  render: object | undefined
  writes: number
  times: number
}

function varyingColumn(first: Execution, other: Execution): string | undefined {
  const before = first.statement.items(first.parameters)
  return other.statement
    .items(other.parameters)
    .find(({ column, hash }, index) => column && hash !== before[index]?.hash)?.column
}

/** Counts the executions of one shape in one request. */
export class LiveGroup {
  count = 0
  firstEndMs = Number.MAX_SAFE_INTEGER
  slowestMs = 0
  rows = 0
  failures = 0
  readonly waited = new Coverage()
  readonly callSite: Error[] = []
  duplicates = 0
  private varyingColumn: string | undefined
  readonly items = new Set<number>()
  private readonly batches = new Set<number>()
  private readonly seen = new Map<number, LastSeen>()

  constructor(
    readonly index: number,
    readonly first: Execution,
  ) {}

  /**
   * Counts an execution and returns true, unless it replays one from an earlier render.
   * `writes` is how many writes the request has made: a read after a write is no duplicate.
   */
  add(execution: Execution, writes: number): boolean {
    const { statement, parameters, render } = execution
    const { all, item, batch } = statement.fingerprint(parameters)
    const last = this.seen.get(all)
    // An exact repeat within a replay is part of the replay, so the first render stays on file.
    if (last?.render && render && last.render !== render) return false
    const times = last && last.render === render && last.writes === writes ? last.times + 1 : 1
    if (last || this.seen.size < MAX_DISTINCT) this.seen.set(all, { render, writes, times })

    this.count++
    this.duplicates = Math.max(this.duplicates, times)
    if (this.items.size < MAX_DISTINCT) this.items.add(item)
    if (batch !== 0 && this.batches.size < MAX_DISTINCT) this.batches.add(batch)
    if (this.items.size === 2) this.varyingColumn ??= varyingColumn(this.first, execution)
    return true
  }

  summary(origin: number): CallGroup {
    const { target, statement, startedAt, ignored, orm } = this.first
    const { key: _key, ...shape } = statement.shape
    return Object.assign(shape, {
      driver: target.driver,
      system: target.system,
      orm,
      count: this.count,
      waitedMs: this.waited.total,
      firstStartMs: startedAt - origin,
      firstEndMs: this.firstEndMs,
      slowestMs: this.slowestMs,
      items: this.items.size,
      batches: this.batches.size,
      duplicates: shape.kind === 'read' ? this.duplicates : 0,
      rows: this.rows,
      failures: this.failures,
      varyingColumn: this.varyingColumn,
      ignored,
      callSite: this.callSite.length > 0 ? this.callSite : undefined,
    })
  }
}
