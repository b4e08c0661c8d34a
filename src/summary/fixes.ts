// Applies the dev server's rechecks to the findings of a journal.
import type { Finding } from '../model/finding.js'
import type { JournalEntry } from '../model/journal.js'
import { isClosed, type Recheck } from '../model/recheck.js'
import { successorsAmong } from './earlier-findings.js'

export interface ReportedFinding extends Finding {
  /** When it last occurred, in ISO 8601. */
  lastSeen?: string
}

export interface FixedFinding extends ReportedFinding, Pick<Recheck, 'before' | 'after'> {
  /** In ISO 8601. */
  fixedAt: string
}

interface Sightings {
  /** Those since each finding was last closed. */
  open: ReportedFinding[]
  /** For each finding that is fixed now, the sightings that its fix ended. */
  fixed: (Pick<FixedFinding, 'fixedAt' | 'before' | 'after'> & { sightings: ReportedFinding[] })[]
}

export function sightingsIn(entries: JournalEntry[]): Sightings {
  const successors = successorsAmong(entries.flatMap(({ findings }) => findings))
  const open = new Map<string, ReportedFinding[]>()
  const fixed = new Map<string, Sightings['fixed'][number]>()
  for (const { at, record, findings } of entries) {
    const time = new Date(at).toJSON()
    for (const finding of findings) {
      const id = successors.get(finding.id) ?? finding.id
      fixed.delete(id)
      if (!open.has(id)) open.set(id, [])
      open.get(id)!.push({ ...finding, lastSeen: time })
    }
    if (record.type !== 'recheck') continue
    for (const { id: own, status, before, after } of record.results.filter(isClosed)) {
      const id = successors.get(own) ?? own
      const sightings = open.get(id)
      open.delete(id)
      if (sightings && status === 'fixed')
        fixed.set(id, { sightings, fixedAt: time, before, after })
    }
  }
  return { open: [...open.values()].flat(), fixed: [...fixed.values()] }
}
