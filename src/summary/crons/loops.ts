import type { JournalEntry } from '../../model/journal.js'
import type { RequestRecord } from '../../model/request.js'
import type { CronEndRecord } from '../../model/timing-records.js'
import { successorsAmong } from '../earlier-findings.js'
import type { Run } from './runs.js'
import type { CronSummary } from './summary.js'

/** A run's end copies its request's totals, times to the microsecond, so they pair the two records. */
function keyOf(writer: string, record: RequestRecord | CronEndRecord): string {
  const { route, queryCount, queryMs, fetchCount, fetchMs } = record
  return [writer, route, queryCount, queryMs, fetchCount, fetchMs].join(' ')
}

/** The N+1s of these runs alone. Their route may serve users and other jobs as well. */
export function loopsOf(runs: Run[], entries: JournalEntry[]): CronSummary['loops'] {
  const own = new Set(runs.flatMap(({ writer, end }) => (end ? keyOf(writer, end) : [])))
  const found = entries
    .filter(({ writer, record }) => record.type === 'request' && own.has(keyOf(writer.id, record)))
    .flatMap(({ findings }) => findings)
    .filter(({ rule, writtenOut }) => rule.startsWith('n-plus-one') && !writtenOut)
  const successors = successorsAmong(found)
  const loops = new Map<string, CronSummary['loops'][number]>()
  for (const { id, rule, subject, count, location, loop } of found) {
    if (!successors.has(id)) loops.set(id, { id, rule, subject, count, location, loop })
  }
  return [...loops.values()]
}
