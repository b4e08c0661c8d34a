import { formatLocation } from '../model/finding.js'
import { plural } from '../text/format.js'
import { CAUSE_LABELS } from '../reporters/singleton-table.js'
import type { SingletonSummary } from '../summary/singletons.js'
import { html, section, type Html } from './html.js'

const MAX_ROWS = 50
const MAX_WORKERS = 16
const MAX_DOTS = 6

function worker(count: number): Html {
  const dots = Array.from({ length: Math.min(Number(count) || 0, MAX_DOTS) }, () => html`<i></i>`)
  return html`<span class="worker"
    >${dots}${count > MAX_DOTS && html`<small>${count}</small>`}</span
  >`
}

function row({
  name,
  location,
  phase,
  constructions,
  workers,
  perWorker,
  perLayer,
  cause,
}: SingletonSummary): Html {
  const isHarmless = !cause || cause === 'worker' || cause === 'call'
  const label = `${plural(constructions, 'construction')} in ${plural(workers, 'worker')}`
  return html`<div class="row ${!isHarmless && 'loop'}">
    <div>
      <b>${name}</b> <span class="badge">${phase}</span>
      <p class="aside"><code>${location && formatLocation(location)}</code></p>
    </div>
    <div class="workers" role="img" aria-label="${label}">
      ${perWorker.slice(0, MAX_WORKERS).map(worker)}
    </div>
    <div>
      ${label}
      <p class="aside">
        ${[cause && CAUSE_LABELS[cause], Object.keys(perLayer).join(', ')].filter(Boolean).join(' · ')}
      </p>
    </div>
  </div>`
}

export function singletonsSection(singletons: SingletonSummary[]): Html {
  const rows = singletons.slice(0, MAX_ROWS).map(row)
  const lead =
    'A box is a process or thread, and a dot a construction. One dot in each box is the floor.'
  return section(
    'singletons',
    'Singletons',
    lead,
    html`<div class="card">${rows}</div>`,
    singletons.length - MAX_ROWS,
  )
}
