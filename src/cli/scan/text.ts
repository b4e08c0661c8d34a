// A scan for a terminal.
import type { Project } from '../../analysis/project/project.js'
import type { Finding } from '../../model/finding.js'
import { quotable, type Quotable } from '../../quoting/quote.js'
import { renderFinding, renderTally, type Paint } from '../../reporters/terminal.js'
import { printable } from '../../text/format.js'
import { describeCoverage, describeUnfollowed, isComplete, type Coverage } from './coverage.js'
import { describeFolded, viewsOfSource, type Shown } from './shown.js'

const MAX_UNFOLLOWED = 10

function quoterFor(project: Project): (file: string, line: number) => Quotable | undefined {
  const { files, packageJson, vercel, launch } = project
  const texts = new Map(files.map(({ path, text }) => [path, text]))
  const quoted = new Map<string, Quotable | undefined>()
  return (file, line) => {
    // A config file can hold secrets under any name, so it shows only the line in question.
    const config = [packageJson, vercel, launch].find((one) => one?.path === file)
    if (config) {
      const isShort = (config.text.split(/\r\n|[\n\r]/)[line - 1] ?? '').length < 120
      return isShort ? quotable(config.text, file, { onlyLine: line }) : undefined
    }
    if (!quoted.has(file) && texts.has(file)) quoted.set(file, quotable(texts.get(file)!, file))
    return quoted.get(file)
  }
}

function verdictOn(
  findings: Finding[],
  folded: Finding[],
  coverage: Coverage,
  paint: Paint,
): string {
  if (findings.length > 0) return renderTally(findings, paint)
  const what = folded.length > 0 ? 'No warnings' : 'No findings'
  return isComplete(coverage)
    ? ` ${paint('green', '✓')} ${what}.\n`
    : ` ${paint('yellow', '⚠')} The scan is incomplete. What it checked gave no warnings.\n`
}

export function toText(
  { findings, folded }: Shown,
  project: Project,
  coverage: Coverage,
  paint: Paint,
): string {
  const quote = quoterFor(project)
  const blocks = viewsOfSource(findings).map((view) =>
    renderFinding(view, paint, () => view.place && quote(view.place.file, view.place.line)),
  )
  const summary = [
    ...(folded.length > 0 ? [` ${paint('cyan', 'ℹ')} ${describeFolded(folded)}`] : []),
    ` ${describeCoverage(coverage)}`,
    ...describeUnfollowed(coverage.unfollowed, MAX_UNFOLLOWED).map((row) => `   ${printable(row)}`),
    verdictOn(findings, folded, coverage, paint),
  ]
  return `\n${[...blocks, ...summary].join('\n')}`
}
