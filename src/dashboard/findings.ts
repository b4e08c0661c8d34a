import { formatLocation, type Location } from '../model/finding.js'
import { printable, truncate } from '../text/format.js'
import { quotableFiles, type QuotableFiles } from '../quoting/quote.js'
import type { ReportedFinding } from '../summary/report.js'
import { html, section, type Html } from './html.js'

const MAX_FINDINGS = 100
const OPEN_FINDINGS = 1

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

function card(finding: ReportedFinding, index: number, sourceOf: QuotableFiles): Html {
  const { rule, severity, message, subject, location, details = [], fix, occurrences } = finding
  return html`<details
    class="card finding"
    data-key="${rule + finding.route + subject}"
    ${index < OPEN_FINDINGS && html`open`}
  >
    <summary>
      <span class="badge ${severity}">${rule}<span class="unseen">, ${severity}</span></span>
      <strong>${message}</strong>
      <span class="aside"
        >${location && `${truncate(location.file.split('/').slice(-2).join('/'), 32)}:${location.line} · `}seen
        ${occurrences}×</span
      >
    </summary>
    <div class="body">
      ${subject && !message.includes(subject) && html`<p class="statement">${subject}</p>`}
      ${location && frame(sourceOf, location)}
      ${details.map((detail) => html`<p class="aside">${prose(detail)}</p>`)}
      <p class="fix"><b>Fix</b> ${prose(fix)}</p>
    </div>
  </details>`
}

export function findingsSection(findings: ReportedFinding[], appDir: string): Html {
  const sourceOf = quotableFiles(appDir)
  const cards = findings
    .slice(0, MAX_FINDINGS)
    .map((finding, index) => card(finding, index, sourceOf))
  const lead =
    findings.length > 0
      ? 'Worst first: by severity, then by the repeats that each has cost.'
      : 'Nothing is wrong in what was recorded.'
  return section('findings', 'Findings', lead, cards, findings.length - MAX_FINDINGS)
}
