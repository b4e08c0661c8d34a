import { describeWait, type HangingSummary } from '../summary/hanging.js'
import { formatDuration, plural } from '../text/format.js'
import { html, section, type Html } from './html.js'

const MAX_ROWS = 50

function row(hang: HangingSummary): Html {
  return html`<div class="row layer">
    <div>
      <b>${hang.method} ${hang.route}</b>
      <p class="aside">Waiting for ${describeWait(hang)}</p>
    </div>
    <div class="aside">${plural(hang.count, 'request')}</div>
    <div><span class="badge warn">${formatDuration(hang.durationMs)}</span></div>
  </div>`
}

export function hangingSection(hanging: HangingSummary[]): Html {
  return section(
    'hanging',
    'Hanging now',
    'Requests that have not ended, and in which no call has begun or ended for a while.',
    html`<div class="card">${hanging.slice(0, MAX_ROWS).map(row)}</div>`,
    hanging.length - MAX_ROWS,
  )
}
