// What the badge shows of one page view, in the dashboard's own parts.
import { resolve } from 'node:path'
import type { Agent } from '../../agent/agent.js'
import { asset } from '../../dashboard/assets.js'
import { findingCards, fixedRows } from '../../dashboard/findings.js'
import { html, type Html, type LinkTo } from '../../dashboard/html.js'
import { timeline } from '../../dashboard/timeline.js'
import { runningConfig } from '../../instrumentation/next/running-config.js'
import type { BadgeView } from '../../model/badge.js'
import { isClosed, measuresOf } from '../../model/recheck.js'
import { nameOf } from '../../model/request.js'
import { finish } from '../../model/steps.js'
import { rankFindings } from '../../summary/report.js'
import { viewsOf } from '../../text/finding-view.js'
import { formatDuration, plural } from '../../text/format.js'
import { toMarkup } from './markup.js'
import type { Later, Recent, Served } from './recent.js'

const MAX_ROWS = 20
/** A view's own record begins a moment before that of its page. */
const SLACK_MS = 50

function figuresOf(requests: Served[]): string {
  const all = requests.map(({ record }) => measuresOf(record))
  const sum = (field: 'queries' | 'fetches' | 'waitedMs'): number =>
    all.reduce((total, one) => total + one[field], 0)
  return [
    plural(sum('queries'), 'query', 'queries'),
    ...(sum('fetches') > 0 ? [plural(sum('fetches'), 'fetch', 'fetches')] : []),
    formatDuration(sum('waitedMs')),
  ].join(' · ')
}

function verdictOf(findings: number, fixed: number): string {
  if (findings > 0) return plural(findings, 'finding')
  return fixed > 0 ? `${fixed} fixed` : 'no findings'
}

/** Next's own endpoint opens the editor. */
function editorLinks(appDir: string): LinkTo {
  return ({ file, line, column }, label) => {
    const query = new URLSearchParams({
      file: resolve(appDir, file),
      line1: `${line}`,
      column1: `${column}`,
    })
    const url = `${runningConfig().basePath ?? ''}/__nextjs_launch-editor?${query}`
    return html`<button type="button" class="line" data-editor="${url}" title="Open in your editor">
      ${label}
    </button>`
  }
}

/** Requests of one route are one row, with the timeline of the busiest. */
function requestRows({ locator }: Agent, requests: Served[], linkTo: LinkTo): Html[] {
  const byName = new Map<string, Served[]>()
  for (const served of requests) {
    const name = nameOf(served.record)
    byName.set(name, [...(byName.get(name) ?? []), served])
  }
  const weight = ({ record }: Served): number => record.queryCount + record.fetchCount
  return [...byName].slice(0, MAX_ROWS).map(([name, alike]) => {
    const busiest = alike.reduce((most, one) => (weight(one) >= weight(most) ? one : most))
    busiest.callers ??= busiest.stacks.map((stacks) => finish(locator.trace(stacks)).callers ?? [])
    return html`<details class="route" data-key="${name}" ${weight(busiest) > 0 && html`open`}>
      <summary>
        <code>${name}</code>
        ${alike.length > 1 && html`<span class="badge">${alike.length} requests</span>`}
        <span class="aside">${figuresOf(alike)}</span>
      </summary>
      <div class="body">${timeline(busiest, { callers: busiest.callers, linkTo })}</div>
    </details>`
  })
}

function laterFor({ later }: Recent, requests: Served[]): Later[] {
  return later.filter(({ route, at }) =>
    requests.some(({ record }) => record.route === route && at >= record.startedAt - SLACK_MS),
  )
}

export function viewOf(
  agent: Agent,
  recent: Recent,
  ids: string[],
  wants: { panel: boolean; css: boolean },
): BadgeView {
  const known = ids.map((id) => recent.get(id))
  const requests = known.filter((one) => typeof one === 'object')
  const later = laterFor(recent, requests)
  const results = later.flatMap(({ recheck }) =>
    recheck
      ? recheck.results.map((result) => ({
          ...result,
          route: recheck.route,
          method: recheck.method,
          at: recheck.startedAt,
        }))
      : [],
  )
  const sightings = [
    ...requests.map(({ record, findings }) => ({ at: record.startedAt, findings })),
    ...later,
  ]
  // One that is seen again after it was closed is open.
  const open = sightings.flatMap(({ at, findings }) =>
    findings.filter(
      ({ id }) => !results.some((one) => one.id === id && isClosed(one) && one.at >= at),
    ),
  )
  const fixed = results.filter(
    ({ id, status }) => status === 'fixed' && !open.some((one) => one.id === id),
  )
  const findings = rankFindings(open)
  const { length } = viewsOf(findings)
  const view: BadgeView = {
    isPending: known.includes('pending'),
    figures: requests.length > 0 ? figuresOf(requests) : 'No request',
    verdict: requests.length > 0 ? verdictOf(length, fixed.length) : 'nothing checked',
    tone: findings[0]?.severity ?? (fixed.length > 0 ? 'fixed' : 'none'),
    css: wants.css ? asset('page.css') + asset('badge.css') : undefined,
  }
  if (!wants.panel) return view
  const linkTo = editorLinks(agent.app.dir)
  const panel = html`${findingCards(findings, agent.app.dir, linkTo)} ${fixedRows(fixed)}
    <h3>Timeline</h3>
    ${
      requests.length > 0
        ? html`<div class="card">${requestRows(agent, requests, linkTo)}</div>`
        : html`<p class="aside">The server has no record of this view. Reload the page.</p>`
    }`
  return { ...view, panel: toMarkup(panel) }
}
