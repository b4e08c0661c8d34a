import { formatLocation } from '../model/finding.js'
import type { Cause, ConstructionRecord } from '../model/singleton-records.js'
import { renderTable, type Paint } from './terminal.js'

type Row = Pick<ConstructionRecord, 'name' | 'location' | 'constructions' | 'cause'> &
  Pick<ConstructionRecord, 'perWorker' | 'perLayer'> & { phase?: string }

export const CAUSE_LABELS: Record<Cause, string> = {
  worker: 'one per worker (the floor)',
  call: 'one per call',
  layer: 'one per bundle layer',
  reload: 'one per hot reload',
  race: 'one per concurrent caller',
  request: 'one per request',
}

/** The singletons of a build or a report. Rows that have a phase get a column for it. */
export function renderSingletons(rows: Row[], paint: Paint): string {
  if (rows.length === 0) return ''
  const phase = rows.some((row) => row.phase) ? ['Phase'] : []
  const header = ['Singleton', 'Line', ...phase, 'Constructions', 'Workers', 'Layers', 'Cause']
  const cells = rows.map((row) => [
    row.name,
    row.location ? formatLocation(row.location) : '-',
    ...phase.map(() => row.phase ?? ''),
    String(row.constructions),
    String(row.perWorker.length),
    Object.keys(row.perLayer).join(', ') || '-',
    row.cause ? (CAUSE_LABELS[row.cause] ?? String(row.cause)) : '',
  ])
  return renderTable(header, cells, paint)
}
