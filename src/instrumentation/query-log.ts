import { FULLER } from '../model/fuller.js'
import type { CallSite, QueryGroup } from '../model/request.js'
import type { Statement } from '../model/statement.js'
import { CallLog } from './call-log.js'
import { Coverage } from './coverage.js'
import { RepeatCounter } from './repeats.js'

/** Where statements go. Drivers make one for each database, and reuse it. */
export interface Database {
  /** The driver's package. */
  driver: string
  /** As OpenTelemetry's `db.system.name`. */
  system: string
  /** Tells databases apart. It stays in memory. */
  id: string
}

export interface Execution {
  database: Database
  statement: Statement
  parameters: unknown
  startedAt: number
  ignored: boolean
  orm: string | undefined
  /** Identifies the render that it is part of, if any. */
  render: object | undefined
}

export interface LiveGroup {
  repeats: RepeatCounter
  first: Execution
  firstEndMs: number
  slowestMs: number
  rows: number
  failures: number
  varyingColumn: string | undefined
}

function varyingColumn(first: Execution, other: Execution): string | undefined {
  const before = first.statement.items(first.parameters)
  return other.statement
    .items(other.parameters)
    .find(({ column, hash }, index) => column && hash !== before[index]?.hash)?.column
}

export class QueryLog extends CallLog<LiveGroup> {
  replayed = 0
  ignored = 0
  /** Measured on the idle clock. */
  readonly poolWait = new Coverage()
  poolSize: number | undefined
  poolCallSite: CallSite | undefined
  private writes = 0

  add(execution: Execution): LiveGroup | undefined {
    const { database, statement, ignored } = execution
    this.count++
    const fingerprint = statement.fingerprint(execution.parameters)
    const key = `${ignored ? '-' : '+'}${database.id} ${statement.shape.key}`
    const group =
      this.byKey.get(key) ??
      this.open(key, (index) => ({
        repeats: new RepeatCounter(index, ignored, execution.startedAt - this.origin),
        first: execution,
        firstEndMs: Infinity,
        slowestMs: 0,
        rows: 0,
        failures: 0,
        varyingColumn: undefined,
      }))

    const isNew = group?.repeats.add(fingerprint, execution.render, this.writes) ?? true
    if (!isNew) this.replayed++
    else if (ignored) this.ignored++
    if (statement.shape.kind === 'write') this.writes++
    if (group?.repeats.items.size === 2) {
      group.varyingColumn ??= varyingColumn(group.first, execution)
    }
    return isNew ? group : undefined
  }

  groups(): QueryGroup[] {
    return Array.from(this.byKey.values(), (group) => {
      const { database, statement, orm } = group.first
      const { shape } = statement
      return Object.assign(group.repeats.summary(), {
        text: shape.text,
        [FULLER]: shape[FULLER],
        summary: shape.summary,
        operation: shape.operation,
        kind: shape.kind,
        table: shape.table,
        aggregate: shape.aggregate,
        limited: shape.limited,
        ordered: shape.ordered,
        driver: database.driver,
        system: database.system,
        orm,
        firstEndMs: Math.min(group.firstEndMs, Number.MAX_SAFE_INTEGER),
        slowestMs: group.slowestMs,
        duplicates: shape.kind === 'read' ? group.repeats.duplicates : 0,
        rows: group.rows,
        failures: group.failures,
        varyingColumn: group.varyingColumn,
      })
    })
  }
}
