import { relative } from 'node:path'
import { sourceRules } from '../../detectors/source/index.js'
import type { Project } from '../../analysis/project/project.js'
import type { Finding } from '../../model/finding.js'
import { viewOf } from '../../text/finding-view.js'
import { plural, printable } from '../../text/format.js'
import { quotable, type Quotable } from '../../quoting/quote.js'
import { renderFinding, renderTally, type Paint } from '../../reporters/terminal.js'
import { applyBaseline, BASELINE_FLAGS, BASELINE_USAGE, failOnFor } from '../baseline.js'
import { exitCodeFor, oneOf, parseFlags, type ExitCode, type Shell } from '../command.js'
import { findNextApp, portable } from '../next-app.js'
import { toAnnotations, toSarif } from '../scan/formats.js'
import { scanApp } from '../scan/scan.js'

export const usage = `Usage: next-checkup scan [app folder] [options]

Reads the source without running it, and lists what Next.js reports late, or never.
A comment "next-checkup-ignore [rule]" on a line, or above it, suppresses that line.

  --json              Print JSON
  --format FORMAT     pretty, json, sarif or github
  --fail-on SEVERITY  Exit with 1 on a finding at or above info, warn or error
${BASELINE_USAGE}
`

const FLAGS = {
  json: { type: 'boolean' },
  format: { type: 'string' },
  'fail-on': { type: 'string' },
  ...BASELINE_FLAGS,
} as const

function render(
  findings: Finding[],
  { files, packageJson, vercel, launch }: Project,
  paint: Paint,
): string {
  const texts = new Map(files.map(({ path, text }) => [path, text]))
  const quoted = new Map<string, Quotable | undefined>()
  const sourceOf = ({ location }: Finding): Quotable | undefined => {
    if (!location) return undefined
    const { file, line } = location
    // A config file can hold secrets under any name, so it shows only the line in question.
    const config = [packageJson, vercel, launch].find((one) => one?.path === file)
    if (config) {
      const isShort = (config.text.split(/\r\n|[\n\r]/)[line - 1] ?? '').length < 120
      return isShort ? quotable(config.text, file, { onlyLine: line }) : undefined
    }
    if (!quoted.has(file) && texts.has(file)) quoted.set(file, quotable(texts.get(file)!, file))
    return quoted.get(file)
  }
  const blocks = findings.map((finding) =>
    renderFinding(viewOf([finding]), paint, () => sourceOf(finding)),
  )
  return `\n${[...blocks, renderTally(findings, paint, ` in ${plural(files.length, 'file')}`)].join('\n')}`
}

export function run(args: string[], shell: Shell): ExitCode {
  const { flags, argument } = parseFlags(args, FLAGS)
  const format = oneOf('format', flags.format ?? (flags.json ? 'json' : 'pretty'), [
    'pretty',
    'json',
    'sarif',
    'github',
  ])
  const exitCode = exitCodeFor(failOnFor(flags))
  const app = findNextApp('scan', shell.cwd, argument)

  const { project, findings: found, problems } = scanApp(app)
  for (const problem of problems) shell.err(`${printable(problem)}\n`)

  const { findings, failing } = applyBaseline(
    flags,
    'scan',
    { findings: found, rules: sourceRules },
    shell,
  )
  const base = portable(relative(shell.cwd, app.dir))
  if (format === 'pretty') shell.out(render(findings, project, shell.paint))
  else if (format === 'github') shell.out(toAnnotations(findings, base))
  else
    shell.out(
      `${JSON.stringify(format === 'json' ? { version: 1, findings, problems } : toSarif(findings, base, problems), null, 2)}\n`,
    )
  return exitCode(failing)
}
