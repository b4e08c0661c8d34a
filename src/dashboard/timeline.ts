// One request's calls over time. The executions of a shape share a lane.
import type { Caller, Finding } from '../model/finding.js'
import { callsOf, nameOf, type RequestRecord } from '../model/request.js'
import { shortStatement } from '../sql/shorten.js'
import { formatDuration, plural } from '../text/format.js'
import { callerLinks, html, percentOf, type Html, type LinkTo } from './html.js'

const MAX_SHAPES = 20
/** A shape's executions step down its lane, over this many rows at most. */
const MAX_STAIRS = 30

interface Lines {
  /** For each of the request's queries and then its fetches. */
  callers: Caller[][]
  linkTo: LinkTo
}

export function timeline(
  { record, findings }: { record: RequestRecord; findings: Finding[] },
  lines?: Lines,
): Html {
  const lanes = callsOf(record)
    .map((call, index) => ({ ...call, callers: lines?.callers[index] ?? [] }))
    .sort((a, b) => a.firstStartMs - b.firstStartMs)
  const steps = lanes.flatMap((lane) => lane.steps)
  if (steps.length === 0) return html`<p class="aside">It made no query and no fetch.</p>`
  const from = Math.min(...steps.map(([, start]) => start))
  const span = Math.max(...steps.map(([, start, ms]) => start + ms)) - from

  const rows = lanes
    .slice(0, MAX_SHAPES)
    .map(({ text, abridged, count, waitedMs, steps: own, callers }) => {
      const isLoop = findings.some(
        ({ rule, subject, writtenOut }) =>
          subject === text && rule.startsWith('n-plus-one') && !writtenOut,
      )
      const stairs = Math.min(own.length, MAX_STAIRS)
      const bars = own.map(([, start, ms], index) => {
        const stair = Math.floor((index * stairs) / own.length)
        return html`<i
          style="left:${percentOf(start - from, span)};width:${percentOf(ms, span)};--stair:${stair}"
        ></i>`
      })
      return html`<div class="lane ${isLoop && 'loop'}">
        <div>
          <p class="statement">${shortStatement(abridged ?? text, 160)}</p>
          <p class="aside">
            ${isLoop && html`<span class="badge warn">N+1</span>`} ${count}× ·
            ${formatDuration(waitedMs)}
          </p>
          ${lines && callerLinks(callers, lines.linkTo)}
        </div>
        <div
          class="track"
          style="--stairs:${stairs}"
          role="img"
          aria-label="${plural(count, 'execution')}"
        >
          ${bars}
        </div>
      </div>`
    })
  return html`${rows}
    <div class="lane axis">
      <span
        >${nameOf(record)}${lanes.length > MAX_SHAPES && `, first ${MAX_SHAPES} of ${lanes.length} shapes`}</span
      >
      <span class="ends"
        ><span>${formatDuration(from)}</span><span>${formatDuration(from + span)}</span></span
      >
    </div>`
}
