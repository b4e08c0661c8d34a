// Findings for CI systems. `base` is the app's folder as seen from where the command runs.
import { createHash } from 'node:crypto'
import { posix } from 'node:path'
import { sourceRules } from '../../detectors/source/index.js'
import { identityOf, placeOf, type Finding, type Location } from '../../model/finding.js'
import { describePath } from '../../text/call-path.js'
import { printable } from '../../text/format.js'
import { describeCoverage, describeUnfollowed, isComplete, type Coverage } from './coverage.js'
import { describeFolded, viewsOfSource, type Shown } from './shown.js'

const MAX_ANNOTATED_GAPS = 10

function textOf(finding: Finding): string {
  const { message, details = [], fix } = finding
  const path = describePath(finding)
  return [`${message}.`, ...(path ? [`${path}.`] : []), ...details, `Fix: ${fix}`].join(' ')
}

const escaped = (text: string, special: RegExp): string =>
  printable(text).replace(special, encodeURIComponent)

function annotation(level: string, properties: string, lines: string[]): string {
  return `::${level} ${properties}::${lines.map((line) => escaped(line, /%/g)).join('%0A')}\n`
}

/** GitHub Actions' workflow commands. */
export function toAnnotations(
  { findings, folded }: Shown,
  base: string,
  coverage: Coverage,
): string {
  const levels = { info: 'notice', warn: 'warning', error: 'error' }
  const lines = viewsOfSource(findings).map((view) => {
    const { place, path, rule, severity } = view
    const at = place
      ? `file=${escaped(posix.join(base, place.file), /[%:,]/g)},line=${place.line},col=${place.column},`
      : ''
    return annotation(levels[severity], `${at}title=${rule}`, [
      `${view.title}.`,
      ...view.statements.map((one) => `${one.subject}: ${one.path}`),
      ...(path ? [path] : []),
      ...view.details,
      ...view.fixes.map((fix) => `Fix: ${fix}`),
    ])
  })
  // GitHub shows ten annotations of each level, so this one goes first.
  if (!isComplete(coverage)) {
    lines.unshift(
      annotation('warning', 'title=The scan is incomplete', [
        describeCoverage(coverage),
        ...describeUnfollowed(coverage.unfollowed, MAX_ANNOTATED_GAPS),
        ...coverage.problems.slice(0, MAX_ANNOTATED_GAPS),
      ]),
    )
  }
  if (folded.length > 0)
    lines.push(annotation('notice', 'title=next-checkup', [describeFolded(folded)]))
  return lines.join('')
}

function sarifPlace(base: string, { file, line, column }: Location): object {
  const uri = posix.join(base, file).split('/').map(encodeURIComponent).join('/')
  const region = { startLine: line, startColumn: column }
  return { physicalLocation: { artifactLocation: { uri }, region } }
}

export function toSarif(findings: Finding[], base: string, coverage: Coverage): object {
  const levels = { info: 'note', warn: 'warning', error: 'error' }
  const rules = sourceRules.map(({ id, severity, finds, why }) => ({
    id,
    shortDescription: { text: finds },
    fullDescription: { text: why },
    help: { text: `${why} Run: next-checkup explain ${id}` },
    defaultConfiguration: { level: levels[severity] },
  }))
  const results = findings.map((finding) => {
    // Code scanning refuses a result with no place.
    const place = placeOf(finding) ?? { file: 'package.json', line: 1, column: 1 }
    const query = finding.loop && finding.location
    return {
      ruleId: finding.rule,
      level: levels[finding.severity],
      message: { text: textOf(finding) },
      locations: [sarifPlace(base, place)],
      relatedLocations: query && [{ ...sarifPlace(base, query), message: { text: 'The query' } }],
      properties: { id: finding.id },
      partialFingerprints: {
        'identity/v1': createHash('sha256').update(identityOf(finding)).digest('hex'),
      },
    }
  })
  const invocation = {
    executionSuccessful: true,
    toolExecutionNotifications: [
      ...coverage.problems.map((text) => ({ level: 'warning', message: { text } })),
      ...coverage.unfollowed.map(({ file, line, specifier, reason }) => ({
        level: 'warning',
        message: { text: `The import of ${specifier} could not be followed: ${reason}` },
        locations: [sarifPlace(base, { file, line, column: 1 })],
      })),
      { level: 'note', message: { text: describeCoverage(coverage) } },
    ],
    properties: { files: coverage.files },
  }
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [
      { tool: { driver: { name: 'next-checkup', rules } }, invocations: [invocation], results },
    ],
  }
}
