import { formatLocation, type Location } from '../model/finding.js'
import { shortStatement } from '../sql/shorten.js'
import { viewsOf, type FindingView, type ListedStatement } from '../text/finding-view.js'
import { formatDuration, printable, truncate } from '../text/format.js'
import { quotableFiles, type QuotableFiles } from '../quoting/quote.js'
import type { ReportedFinding } from '../summary/report.js'
import { html, section, type Html } from './html.js'

const MAX_FINDINGS = 100
const OPEN_FINDINGS = 1
const MAX_STATEMENT_LENGTH = 300

function frame(sourceOf: QuotableFiles, location: Location): Html {
  const lines = sourceOf(location.file)?.split(/\r\n|[\n\r]/) ?? []
  const first = Math.max(1, location.line - 2)
  const rows = (location.line > lines.length ? [] : lines.slice(first - 1, location.line + 1)).map(
    (text, index) =>
      html`<code
        class="${first + index === location.line ? 'marked' : ''}"
        data-line="${first + index}"
        >${truncate(printable(text), 200)}</code
      >`,
  )
  return html`<figure class="frame">
    <figcaption>${formatLocation(location)}</figcaption>
    ${rows}
  </figure>`
}

/** Sets what stands between backticks as code. */
export function prose(text: string): Html {
  return html`${text.split('`').map((part, index) => (index % 2 ? html`<code>${part}</code>` : part))}`
}

function statement(text: string): Html {
  return html`<p class="statement" title="${text}">
    ${shortStatement(text, MAX_STATEMENT_LENGTH)}
  </p>`
}

function listed({ id, count, subject = '', path }: ListedStatement): Html {
  return html`<li>
    <b>${count}×</b>
    <div>
      ${statement(subject)}
      <p class="aside">${path} <code class="id">id ${id}</code></p>
    </div>
  </li>`
}

function card(view: FindingView, index: number, sourceOf: QuotableFiles): Html {
  const { id, rule, severity, title, subject, statements, unlisted, place, path } = view
  return html`<details
    class="card finding"
    data-key="${id ?? statements.map((one) => one.id).sort()[0]}"
    ${index < OPEN_FINDINGS && html`open`}
  >
    <summary>
      <span class="badge ${severity}">${rule}<span class="unseen">, ${severity}</span></span>
      <strong>${title}</strong>
      ${view.savedMs > 0 && html`<span class="saving">saves ${formatDuration(view.savedMs)}</span>`}
      <span class="aside"
        >${place && `${truncate(place.file.split('/').slice(-2).join('/'), 32)}:${place.line} · `}seen
        ${view.occurrences}×</span
      >
    </summary>
    <div class="body">
      ${subject && statement(subject)}
      ${
        statements.length > 0 &&
        html`<ul class="statements">
          ${statements.map(listed)}
        </ul>`
      }
      ${unlisted > 0 && html`<p class="aside">and ${unlisted} more</p>`}
      ${place && frame(view.showsCode ? sourceOf : () => undefined, place)}
      ${path && html`<p class="aside">${path}</p>`}
      ${view.details.map((detail) => html`<p class="aside">${prose(detail)}</p>`)}
      ${view.fixes.map((fix) => html`<p class="fix"><b>Fix</b> ${prose(fix)}</p>`)}
      ${id && html`<code class="id">id ${id}</code>`}
    </div>
  </details>`
}

export function findingsSection(findings: ReportedFinding[], appDir: string): Html {
  const sourceOf = quotableFiles(appDir)
  const views = viewsOf(findings)
  const cards = views.slice(0, MAX_FINDINGS).map((view, index) => card(view, index, sourceOf))
  const lead =
    findings.length > 0
      ? 'Worst first: by severity, then by the time that each fix would have saved.'
      : 'Nothing is wrong in what was recorded.'
  return section('findings', 'Findings', lead, cards, views.length - MAX_FINDINGS)
}
