import type { JournalEntry } from '../model/journal.js'
import type { ColdStartRecord } from '../model/timing-records.js'

export interface ColdStartSummary extends Omit<ColdStartRecord, 'type' | 'prewarmed' | 'heaviest'> {
  /** In ISO 8601. */
  at: string
  prewarmed: boolean
  /** The route's time to first byte once it is warm. `null` until it has had a second request. */
  warmMs: number | null
}

/** Oldest first. */
export function summariseColdStarts(entries: JournalEntry[]): ColdStartSummary[] {
  const byProcess = new Map<string, ColdStartSummary>()
  for (const { at, writer, record } of entries) {
    if (record.type === 'cold-start') {
      const { route, kind, totalMs, phases, imports, prewarmed = false } = record
      byProcess.set(writer.id + route, {
        route,
        kind,
        totalMs,
        phases,
        imports,
        prewarmed,
        at: new Date(at).toJSON(),
        warmMs: null,
      })
    }
  }
  // A cold start is written once its imports are named, which may be after the next request.
  for (const { writer, record } of entries) {
    if (record.type !== 'warm-start') continue
    const cold = byProcess.get(writer.id + record.route)
    if (cold) cold.warmMs = record.firstByteMs
  }
  return [...byProcess.values()]
}
