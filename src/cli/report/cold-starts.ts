import { formatDuration } from '../../model/text.js'
import type { ColdStartPhases, ColdStartRecord } from '../../model/timing-records.js'
import { describeImports, PHASE_NAMES } from '../../model/timing-text.js'
import { renderTable } from '../../reporters/terminal.js'
import type { Section } from './section.js'

const MAX_ROWS = 10

export interface ColdStartSummary extends Omit<ColdStartRecord, 'type' | 'prewarmed' | 'heaviest'> {
  /** In ISO 8601. */
  at: string
  prewarmed: boolean
  /** The route's time to first byte once it is warm. `null` until it has had a second request. */
  warmMs: number | null
}

export interface ColdStartFields {
  /** Oldest first. */
  coldStarts: ColdStartSummary[]
}

export const coldStartSection: Section<ColdStartFields> = {
  summarise(entries) {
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
    return { coldStarts: [...byProcess.values()] }
  },

  render({ coldStarts }, paint) {
    if (coldStarts.length === 0) return ''
    const phases = Object.entries(PHASE_NAMES) as [keyof ColdStartPhases, string][]
    const slowest = coldStarts.toSorted(
      (a, b) => b.totalMs - b.phases.respondMs - a.totalMs + a.phases.respondMs,
    )
    const rows = slowest
      .slice(0, MAX_ROWS)
      .map((start) => [
        `${start.route}${start.kind === 'route' ? ' (later route)' : ''}${start.prewarmed ? ' (prewarmed)' : ''}`,
        formatDuration(start.totalMs),
        ...phases.map(([key]) => (start.phases[key] > 0 ? formatDuration(start.phases[key]) : '-')),
        start.warmMs === null ? '-' : formatDuration(start.warmMs),
        describeImports(start.imports.slice(0, 3)),
      ])
    const titles = phases.map(([, name]) => name[0]!.toUpperCase() + name.slice(1))
    const more =
      slowest.length > MAX_ROWS ? ` ${slowest.length - MAX_ROWS} faster ones are in --json.\n` : ''
    return (
      renderTable(['Cold start', 'Total', ...titles, 'Warm', 'Slowest imports'], rows, paint) + more
    )
  },
}
