import { relative } from 'node:path'
import { structuredPatch } from 'diff'
import { plural, printable } from '../../text/format.js'
import { quotable } from '../../quoting/quote.js'
import type { Paint } from '../../reporters/terminal.js'
import { parseFlags, type ExitCode, type Shell } from '../command.js'
import { mcpSetupOf, planInit } from '../init/plan.js'
import type { Step } from '../init/step.js'
import { findNextApp, portable } from '../next-app.js'
import { EMPTY_FILE, writeTextFile } from '../text-file.js'
import { editorLine } from '../init/mcp.js'

export const usage = `Usage: next-checkup init [app folder] [options]

Adds next-checkup to instrumentation.ts and next.config, and shows what it changes.

  --dry-run  Show the changes, and write nothing
  --vscode   Also add or repair the configuration that debugs the server
  --mcp      Also add the MCP server to .mcp.json, for coding agents
`

function renderDiff(path: string, from: string, to: string, paint: Paint): string[] {
  const [before, after] = [quotable(from, path), quotable(to, path)]
  if (before === undefined || after === undefined) {
    return ['The change is not shown, because secrets in this file could not be masked.']
  }
  const plain = (text: string): string => text.replace(/\r\n?/g, '\n')
  const { hunks } = structuredPatch('', '', plain(before), plain(after), '', '', { context: 2 })
  return hunks.flatMap(({ newStart, lines }) => [
    paint('dim', `@@ line ${newStart}`),
    ...lines
      .filter((line) => !line.startsWith('\\'))
      .map((line) =>
        paint(line[0] === '+' ? 'green' : line[0] === '-' ? 'red' : 'dim', printable(line)),
      ),
  ])
}

function renderStep(
  { path, before, text, tasks = [], notes = [] }: Step,
  { cwd, paint }: Shell,
): string {
  const state =
    text !== undefined
      ? before
        ? 'changed'
        : 'new'
      : tasks.length > 0
        ? 'needs you'
        : 'already set up'
  const lines = [
    ...(text === undefined ? [] : renderDiff(path, before?.text ?? '', text, paint)),
    ...notes.map(printable),
    ...tasks.flatMap(({ instruction, snippet = '' }) => [
      paint('yellow', printable(instruction)),
      ...snippet.split('\n').map((line) => `  ${printable(line)}`),
    ]),
  ]
  return [
    ` ${paint('bold', printable(portable(relative(cwd, path))))} (${state})`,
    ...lines.map((line) => `   ${line}`.trimEnd()),
    '',
  ].join('\n')
}

export function run(args: string[], shell: Shell): ExitCode {
  const { flags, argument } = parseFlags(args, {
    'dry-run': { type: 'boolean' },
    vscode: { type: 'boolean' },
    mcp: { type: 'boolean' },
  })
  const app = findNextApp('init', shell.cwd, argument)
  const steps = planInit(app, flags)
  shell.out(`\n${steps.map((step) => renderStep(step, shell)).join('\n')}\n`)

  const changes = steps.filter(({ text }) => text !== undefined)
  if (flags['dry-run']) {
    shell.out(` Dry run: ${plural(changes.length, 'file')} would change.\n`)
    return 0
  }
  for (const { path, before = EMPTY_FILE, text = '' } of changes)
    writeTextFile(path, { ...before, text })
  const next = steps.some(({ tasks }) => tasks?.length)
    ? 'Do what is listed above, then start'
    : 'Start'
  shell.out(
    ` ${changes.length > 0 ? `Wrote ${plural(changes.length, 'file')}` : 'Nothing changed'}. ${next} the dev server and load a page.\n`,
  )
  if (!flags.mcp)
    shell.out(
      `\n To let a coding agent list findings and verify its fixes, run init --mcp, or for VS Code:\n   ${printable(editorLine(mcpSetupOf(app).server))}\n`,
    )
  return 0
}
