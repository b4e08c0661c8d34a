import { renderTable, type Paint } from '../../reporters/terminal.js'
import { describeWait, type HangingSummary } from '../../summary/hanging.js'
import { formatDuration, truncate } from '../../text/format.js'

export function renderHanging(hanging: HangingSummary[], paint: Paint): string {
  if (hanging.length === 0) return ''
  const rows = hanging.map((hang) => [
    `${hang.method} ${hang.route}`,
    String(hang.count),
    formatDuration(hang.durationMs),
    truncate(`waiting for ${describeWait(hang)}`, 200),
  ])
  return renderTable(['Hanging now', 'Requests', 'For', 'State'], rows, paint)
}
