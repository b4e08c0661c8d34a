import { plural } from '../text/format.js'
import type { LayerSummary } from '../summary/layers.js'
import { html, section, type Html } from './html.js'

const MAX_ROWS = 50
const LABELS = { yes: 'observed', partly: 'partly observed', no: 'not observed' }

function row({ driver, system, observed, calls, routes, notice }: LayerSummary): Html {
  return html`<div class="row layer">
    <div>
      <b>${driver}</b> <span class="aside">${system}</span>
      ${notice && html`<p class="aside">${notice}</p>`}
    </div>
    <div class="aside">
      ${calls > 0 && `${plural(calls, 'call')} in ${plural(routes, 'route')}`}
    </div>
    <div>
      <span class="badge ${observed === 'yes' ? 'info' : 'warn'}">${LABELS[observed]}</span>
    </div>
  </div>`
}

export function layersSection(layers: LayerSummary[]): Html {
  return section(
    'layers',
    'Data layers',
    'The drivers that the app has used. No finding can come from one that is not observed.',
    html`<div class="card">${layers.slice(0, MAX_ROWS).map(row)}</div>`,
    layers.length - MAX_ROWS,
  )
}
