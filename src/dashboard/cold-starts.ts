import { formatDuration } from '../text/format.js'
import type { ColdStartPhases } from '../model/timing-records.js'
import { describeImports, describePhases, PHASE_NAMES, waitedForStart } from '../text/timing.js'
import type { ColdStartSummary } from '../summary/cold-starts.js'
import { html, percentOf, section, type Html } from './html.js'

const MAX_ROWS = 10
const PHASES = Object.entries(PHASE_NAMES) as [keyof ColdStartPhases, string][]

export function coldStartsSection(coldStarts: ColdStartSummary[]): Html {
  const slowest = coldStarts
    .toSorted((a, b) => waitedForStart(b) - waitedForStart(a))
    .slice(0, MAX_ROWS)
  const longest = Math.max(...slowest.map(({ totalMs }) => totalMs))
  const rows = slowest.map(({ route, kind, prewarmed, totalMs, warmMs, phases, imports }) => {
    const parts = PHASES.map(
      ([key, name]) =>
        html`<i
          class="${name}"
          title="${name} ${formatDuration(phases[key])}"
          style="width:${percentOf(phases[key], longest)}"
        ></i>`,
    )
    return html`<div class="row">
      <div>
        <code>${route}</code>
        <span class="badge"
          >${prewarmed ? 'prewarmed' : kind === 'route' ? 'later route' : 'new process'}</span
        >
      </div>
      <div>
        <div class="stack" role="img" aria-label="${describePhases(phases)}">${parts}</div>
        <p class="aside">${describeImports(imports.slice(0, 3))}</p>
      </div>
      <div>
        <b>${formatDuration(totalMs)}</b
        >${warmMs !== null && html`<p class="aside">${formatDuration(warmMs)} when warm</p>`}
      </div>
    </div>`
  })
  const legend = html`<p class="legend">
    ${PHASES.map(([, name]) => html`<span><i class="${name}"></i>${name}</span>`)}
  </p>`
  const lead = "Until a route's first byte in production, without idle time."
  return section(
    'cold-starts',
    'Cold starts',
    lead,
    html`<div class="card">${legend}${rows}</div>`,
    coldStarts.length - MAX_ROWS,
  )
}
