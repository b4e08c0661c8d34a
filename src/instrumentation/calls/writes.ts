import type { Statement } from '../../model/statement.js'

/** Tables told apart in one request. A write to one more counts as a write to all. */
const MAX_TABLES = 200

/** When one request last changed what, on a clock that ticks with each change. */
export class Writes {
  clock = 0
  private lastWrite = 0
  private lastUnknown = 0
  private lastSession = 0
  /** By name alone: a write to a primary shows in its replica. */
  private tables: Map<string, number> | undefined

  add({ shape: { kind }, reach = kind === 'write' ? 'unknown' : undefined }: Statement): void {
    if (kind === 'read' || !reach?.length) return
    const now = ++this.clock
    if (kind === 'write') this.lastWrite = now
    if (reach === 'session') this.lastSession = now
    else if (reach === 'unknown' || (this.tables?.size ?? 0) >= MAX_TABLES) this.lastUnknown = now
    else for (const table of reach) (this.tables ??= new Map()).set(table, now)
  }

  anySince(then: number): boolean {
    return this.lastWrite > then
  }

  /** Whether a read may now give another answer than it did `then`. */
  mayHaveChanged({ reach }: Statement, then: number): boolean {
    if (this.lastUnknown > then) return true
    if (!this.anySince(then)) return false
    // A loop that sets a schema or a role, reads and writes is likely a loop over tenants.
    if (!Array.isArray(reach) || this.lastSession > then) return true
    return reach.some((table) => (this.tables?.get(table) ?? 0) > then)
  }
}
