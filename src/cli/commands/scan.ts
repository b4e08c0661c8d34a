import { relative } from 'node:path'
import { printable } from '../../text/format.js'
import { BASELINE_FLAGS, BASELINE_USAGE, failOnFor } from '../baseline.js'
import { exitCodeFor, oneOf, parseFlags, type ExitCode, type Shell } from '../command.js'
import { findNextApp, portable } from '../next-app.js'
import { applyScanBaseline } from '../scan/baseline.js'
import { toAnnotations, toSarif } from '../scan/formats.js'
import { scanApp } from '../scan/scan.js'
import { foldInfo } from '../scan/shown.js'
import { toText } from '../scan/text.js'

export const usage = `Usage: next-checkup scan [app folder] [options]

Reads the source without running it, and lists what Next.js reports late, or never.
A comment "next-checkup-ignore [rule]" on a line, or above it, suppresses that line.

  --json              Print JSON
  --format FORMAT     pretty, json, sarif or github
  --info              List info findings, which pretty and github otherwise only count
  --fail-on SEVERITY  Exit with 1 on a finding at or above info, warn or error
${BASELINE_USAGE}
`

const FLAGS = {
  json: { type: 'boolean' },
  format: { type: 'string' },
  info: { type: 'boolean' },
  'fail-on': { type: 'string' },
  ...BASELINE_FLAGS,
} as const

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

  const { project, findings: found, coverage } = scanApp(app)
  for (const problem of coverage.problems) shell.err(`${printable(problem)}\n`)

  const { findings, failing } = applyScanBaseline(flags, app, found, shell)
  // What fails a run is always shown.
  const shown = foldInfo(findings, flags.info === true || flags['fail-on'] === 'info')
  const base = portable(relative(shell.cwd, app.dir))
  if (format === 'pretty') shell.out(toText(shown, project, coverage, shell.paint))
  else if (format === 'github') shell.out(toAnnotations(shown, base, coverage))
  else {
    const value =
      format === 'json' ? { version: 1, findings, ...coverage } : toSarif(findings, base, coverage)
    shell.out(`${JSON.stringify(value, null, 2)}\n`)
  }
  return exitCode(failing)
}
