// Findings for CI systems. `base` is the app's folder as seen from where the command runs.
import { createHash } from 'node:crypto'
import { posix } from 'node:path'
import { sourceRules } from '../../detectors/source/index.js'
import { identityOf, type Finding } from '../../model/finding.js'
import { printable } from '../../text/format.js'

const textOf = ({ message, details = [], fix }: Finding): string[] => [
  `${message}.`,
  ...details,
  `Fix: ${fix}`,
]

/** GitHub Actions' workflow commands. */
export function toAnnotations(findings: Finding[], base: string): string {
  const levels = { info: 'notice', warn: 'warning', error: 'error' }
  const escaped = (text: string, special: RegExp): string =>
    printable(text).replace(special, encodeURIComponent)
  const lines = findings.map((finding) => {
    const { location, rule, severity } = finding
    const place = location
      ? `file=${escaped(posix.join(base, location.file), /[%:,]/g)},line=${location.line},col=${location.column},`
      : ''
    return `::${levels[severity]} ${place}title=${rule}::${textOf(finding)
      .map((line) => escaped(line, /%/g))
      .join('%0A')}\n`
  })
  return lines.join('')
}

export function toSarif(findings: Finding[], base: string, problems: string[]): object {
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
    const { file, line, column } = finding.location ?? { file: 'package.json', line: 1, column: 1 }
    const uri = posix.join(base, file).split('/').map(encodeURIComponent).join('/')
    return {
      ruleId: finding.rule,
      level: levels[finding.severity],
      message: { text: textOf(finding).join(' ') },
      locations: [
        {
          physicalLocation: {
            artifactLocation: { uri },
            region: { startLine: line, startColumn: column },
          },
        },
      ],
      properties: { id: finding.id },
      partialFingerprints: {
        'identity/v1': createHash('sha256').update(identityOf(finding)).digest('hex'),
      },
    }
  })
  const invocation = {
    executionSuccessful: true,
    toolExecutionNotifications: problems.map((text) => ({ level: 'warning', message: { text } })),
  }
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [
      { tool: { driver: { name: 'next-checkup', rules } }, invocations: [invocation], results },
    ],
  }
}
