import { relative } from 'node:path'
import { checkProject } from '../../detectors/source/check.js'
import type { Project } from '../../detectors/source/project/project.js'
import type { Finding } from '../../model/finding.js'
import { plural, printable } from '../../model/text.js'
import { renderFinding, renderTally, type Paint } from '../../reporters/terminal.js'
import { applyBaseline, BASELINE_FLAGS, BASELINE_USAGE, failOnFor } from '../baseline.js'
import { exitCodeFor, oneOf, parseFlags, type ExitCode, type Shell } from '../command.js'
import { findNextApp, portable } from '../next-app.js'
import { toAnnotations, toSarif } from '../scan/formats.js'
import { readProject } from '../scan/read-project.js'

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
  // Config files can hold secrets, and a scan's output often ends up in a CI log.
  const texts = new Map(
    files.filter(({ path }) => path !== vercel?.path).map(({ path, text }) => [path, text]),
  )
  const lineOnly = ({ location }: Finding): string | undefined => {
    const other = [packageJson, vercel, launch].find((file) => file?.path === location?.file)
    const line = location && other?.text.split(/\r\n|[\n\r]/)[location.line - 1]
    return line && line.length < 120 ? '\n'.repeat(location.line - 1) + line : undefined
  }
  const blocks = findings.map((finding) =>
    renderFinding(finding, paint, texts.get(finding.location?.file ?? '') ?? lineOnly(finding)),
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

  const problems: string[] = []
  const project = readProject(app, (problem) => problems.push(problem))
  const checked = checkProject(project)
  problems.push(...checked.problems)
  for (const problem of problems) shell.err(`${printable(problem)}\n`)

  const { findings } = applyBaseline(flags, 'scan', checked, shell)
  const base = portable(relative(shell.cwd, app.dir))
  if (format === 'pretty') shell.out(render(findings, project, shell.paint))
  else if (format === 'github') shell.out(toAnnotations(findings, base))
  else
    shell.out(
      `${JSON.stringify(format === 'json' ? { version: 1, findings, problems } : toSarif(findings, base, problems), null, 2)}\n`,
    )
  return exitCode(findings)
}
