import { existsSync } from 'node:fs'
import { resolve } from 'node:path'
import { runtimeRules } from '../../detectors/index.js'
import { viewsOf, type FindingView } from '../../text/finding-view.js'
import { formatDuration, printable } from '../../text/format.js'
import { quotableFiles } from '../../quoting/quote.js'
import { readJournal } from '../../summary/journal.js'
import {
  renderFinding,
  renderFixed,
  renderTally,
  withOccurrences,
  type Paint,
} from '../../reporters/terminal.js'
import { applyBaseline, BASELINE_FLAGS, BASELINE_USAGE, failOnFor } from '../baseline.js'
import { exitCodeFor, InputError, parseFlags, type ExitCode, type Shell } from '../command.js'
import { renderPage } from '../../dashboard/page.js'
import { renderCrons } from '../report/cron-table.js'
import { renderHanging } from '../report/hanging-table.js'
import { journalSource } from '../report/journal-source.js'
import { renderColdStarts, renderLayers, renderRoutes } from '../report/tables.js'
import { renderSingletons } from '../../reporters/singleton-table.js'
import { summarise, type Report } from '../../summary/report.js'
import { EMPTY_FILE, writeTextFile } from '../text-file.js'

const DEFAULT_PAGE = 'next-checkup-report.html'

export const usage = `Usage: next-checkup report [app folder] [options]

Prints what the agent recorded: findings, routes, data layers, singletons, cold starts and cron runs.

  --json              Print JSON
  --html [FILE]       Write the dashboard as one offline file (default: ${DEFAULT_PAGE})
  --fail-on SEVERITY  Exit with 1 on a finding at or above info, warn or error
  --since DURATION    Leave out what is older, such as 90s, 10m, 2h or 7d
  --journal FOLDER    Read this journal (default: NEXT_CHECKUP_DIR, or .next/cache/next-checkup)
${BASELINE_USAGE}
`

const FLAGS = {
  json: { type: 'boolean' },
  html: { type: 'string' },
  'fail-on': { type: 'string' },
  since: { type: 'string' },
  journal: { type: 'string' },
  ...BASELINE_FLAGS,
} as const

/** The JSON has all. */
const MAX_FIXED = 10
const UNIT_MS: Record<string, number> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 }

const HOW_TO_RECORD =
  'Call registerCheckup() in instrumentation.ts, run `next dev` and load a page. In production, set NEXT_CHECKUP_DIR.'

function parseDuration(text: string): number {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)([smhd])$/.exec(text) ?? []
  const unitMs = UNIT_MS[unit]
  if (!unitMs) throw new InputError(`--since must be like 90s, 10m, 2h or 7d, not "${text}".`)
  return Number(amount) * unitMs
}

function withSaving(view: FindingView): FindingView {
  const isSaid = [view.title, ...view.fixes].some((text) => /\bsaves?\b/.test(text))
  if (view.savedMs === 0 || isSaid) return view
  return {
    ...view,
    details: [...view.details, `The fix saves about ${formatDuration(view.savedMs)} each time.`],
  }
}

function render(report: Report, appDir: string, paint: Paint): string {
  const { findings } = report
  const sourceOf = quotableFiles(appDir)
  const blocks = [
    renderRoutes(report, paint),
    renderHanging(report.hanging, paint),
    renderLayers(report.layers, paint),
    renderSingletons(report.singletons, paint),
    renderColdStarts(report.coldStarts, paint),
    renderCrons(report.crons, paint),
    ...viewsOf(findings)
      .map(withSaving)
      .map((view) => withOccurrences(view, (times) => `Seen ${times} times.`))
      .map((view) => renderFinding(view, paint, sourceOf)),
    report.fixed
      .slice(0, MAX_FIXED)
      .map((one) => renderFixed(one, [one], paint))
      .join(''),
    renderTally(findings, paint),
  ]
  return `\n${blocks.filter(Boolean).join('\n')}`
}

/** `parseArgs` knows no flag whose value may be left out. */
function withDefaultPage(args: string[]): string[] {
  const isBare = (index: number): boolean =>
    args[index] === '--html' && (args[index + 1] ?? '-').startsWith('-')
  return args.map((arg, index) => (isBare(index) ? `--html=${DEFAULT_PAGE}` : arg))
}

export function run(args: string[], shell: Shell): ExitCode {
  const { flags, argument } = parseFlags(withDefaultPage(args), FLAGS)
  const exitCode = exitCodeFor(failOnFor(flags))
  const now = Date.now()
  const oldest = flags.since === undefined ? 0 : now - parseDuration(flags.since)
  const { appDir, dir } = journalSource(argument, flags.journal, shell)

  // A check that saw nothing must not pass for one that found nothing.
  if (!existsSync(dir)) throw new InputError(`There is no journal in ${dir}. ${HOW_TO_RECORD}`)
  const { entries, problems } = readJournal(dir)
  for (const problem of problems) shell.err(`Journal: ${printable(problem)}\n`)
  if (entries.length === 0 && (problems.length > 0 || failOnFor(flags))) {
    throw new InputError(`The journal in ${dir} has no entry that can be read. ${HOW_TO_RECORD}`)
  }

  const recent = entries.filter(({ at }) => at >= oldest)
  const whole = summarise(recent, now)
  const results = { ...whole, rules: runtimeRules }
  const { findings, failing } = applyBaseline(flags, 'report', results, shell)
  const report = { ...whole, findings }
  if (flags.html !== undefined) {
    const text = renderPage({ report, entries: recent, problems, appDir })
    writeTextFile(resolve(shell.cwd, flags.html), { ...EMPTY_FILE, text })
  }
  if (flags.json) shell.out(`${JSON.stringify(report, null, 2)}\n`)
  else if (flags.html !== undefined)
    shell.out(
      `Wrote ${printable(flags.html)}. It shows lines of your source, with secrets masked.\n`,
    )
  else if (recent.length === 0) shell.out(`Nothing was recorded. ${HOW_TO_RECORD}\n`)
  else shell.out(render(report, appDir, shell.paint))
  return exitCode(failing)
}
