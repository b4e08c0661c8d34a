import { codeFrameColumns } from '@babel/code-frame'
import { formatLocation, type Finding, type Location } from '../model/finding.js'
import { shortStatement } from '../sql/shorten.js'
import { requestOf, viewOf, type FindingView, type Group } from '../text/finding-view.js'
import { plural, printable, truncate } from '../text/format.js'
import type { Quotable, QuotableFiles } from '../quoting/quote.js'
import type { Recheck } from '../model/recheck.js'
import { describeChange } from '../text/measures.js'

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 } as const
const MARKS = { info: ['ℹ', 'cyan'], warn: ['⚠', 'yellow'], error: ['✖', 'red'] } as const
const MAX_SOURCE_COLUMNS = 160
const MAX_SUBJECT_COLUMNS = 240
const MAX_LISTED_COLUMNS = 160

export type Paint = (style: keyof typeof CODES, text: string) => string

/** Colours only a terminal, and respects `NO_COLOR` and `FORCE_COLOR`. */
export function paintFor(stream: { isTTY?: boolean }, env = process.env): Paint {
  const forced = env.FORCE_COLOR !== undefined && env.FORCE_COLOR !== '0'
  const coloured = !env.NO_COLOR && (forced || stream.isTTY === true)
  return (style, text) => (coloured ? `\u001b[${CODES[style]}m${text}\u001b[0m` : text)
}

/** The marked line of `source` and the one above it. */
function codeFrame(source: Quotable, { line }: Location): string[] {
  if (line > source.split(/\r\n|[\n\r\u2028\u2029]/).length) return []
  return codeFrameColumns(source, { start: { line } }, { linesAbove: 1, linesBelow: 0 })
    .split('\n')
    .map((row) => truncate(printable(row.replace(' |', ' │')), MAX_SOURCE_COLUMNS))
}

function heading({ rule, severity }: FindingView, paint: Paint): string {
  const [mark, colour] = MARKS[severity]
  return ` ${paint(colour, `${mark} ${printable(rule)}`)}`
}

function quietId(id: string | undefined, paint: Paint): string {
  return id === undefined ? '' : `  ${paint('dim', `id ${id}`)}`
}

function statementLines({ subject, statements, unlisted }: FindingView, paint: Paint): string[] {
  if (subject) return [`   ${printable(shortStatement(subject, MAX_SUBJECT_COLUMNS))}`]
  const width = String(statements[0]?.count).length
  const lines = statements.flatMap(({ id, count, subject: text = '', path }) => [
    `   ${String(count).padStart(width)} × ${printable(shortStatement(text, MAX_LISTED_COLUMNS))}`,
    `   ${' '.repeat(width)}   ${printable(path)}${quietId(id, paint)}`,
  ])
  return unlisted > 0 ? [...lines, `   and ${unlisted} more`] : lines
}

/** A finding, or those of one loop, as the terminal shows it. */
export function renderFinding(view: FindingView, paint: Paint, sourceOf: QuotableFiles): string {
  const { place, path, showsCode } = view
  const gap = showsCode ? [''] : []
  const lines = [
    `${heading(view, paint)}  ${paint('bold', printable(view.title))}${quietId(view.id, paint)}`,
    ...statementLines(view, paint),
    ...gap,
  ]
  if (place) {
    const source = showsCode ? sourceOf(place.file) : undefined
    lines.push(`   ${paint('cyan', printable(formatLocation(place)))}`)
    for (const row of source === undefined ? [] : codeFrame(source, place)) {
      lines.push(` ${row.startsWith('>') ? row : paint('dim', row)}`)
    }
    lines.push(...gap)
  }
  if (path) lines.push(`   ${printable(path)}`)
  for (const detail of view.details) lines.push(`   ${printable(detail)}`)
  for (const fix of view.fixes) lines.push(`   ${paint('green', 'Fix:')} ${printable(fix)}`)
  return `${lines.join('\n')}\n`
}

/** One line for what has been printed in full before. */
export function renderReminder(group: Group, paint: Paint): string {
  const view = viewOf(group)
  const where = view.place ? `, at ${paint('cyan', printable(formatLocation(view.place)))}` : ''
  const about = (group[0].route && requestOf(group)) || view.subject || view.title
  const what = printable(truncate(about, MAX_LISTED_COLUMNS))
  return `${heading(view, paint)}  ${what}: still there${where}\n`
}

type Mended = Pick<Recheck, 'id' | 'rule' | 'before' | 'after'>

/** One line for the findings that one request has shown to be fixed. */
export function renderFixed(
  { method, route }: Pick<Finding, 'method' | 'route'>,
  findings: Mended[],
  paint: Paint,
): string {
  const { before, after } = findings[0]!
  const request = printable([method, route].filter(Boolean).join(' '))
  const which = printable(findings.map(({ rule, id }) => `${rule} ${id}`).join(', '))
  const change = `${request && `${request}: `}${describeChange(before, after)}`
  return ` ${paint('green', '✓ fixed')}  ${change}  ${paint('dim', `(${which})`)}\n`
}

/** Adds a sentence to what came up more than once. */
export function withOccurrences(view: FindingView, tell: (count: number) => string): FindingView {
  const { occurrences, details, showsCode } = view
  return occurrences > 1 && showsCode ? { ...view, details: [...details, tell(occurrences)] } : view
}

/** The last line of a list of findings. */
export function renderTally(findings: Finding[], paint: Paint, where = ''): string {
  if (findings.length === 0) return ` ${paint('green', '✓')} No findings${where}.\n`
  return ` ${plural(findings.length, 'finding')}${where}. To learn about a rule: next-checkup explain RULE\n`
}

/** Aligned columns. A column whose cells all start with a digit is aligned right. */
export function renderTable(header: string[], rows: string[][], paint: Paint): string {
  const cells = [header, ...rows].map((row) => row.map(printable))
  const columns = header.map((_, index) => ({
    width: cells.reduce((widest, row) => Math.max(widest, row[index]?.length ?? 0), 0),
    numeric: rows.every((row) => /^(\d|-?$)/.test(row[index] ?? '')),
  }))
  const lines = cells.map((row) =>
    columns
      .map(({ width, numeric }, index) =>
        (row[index] ?? '')[numeric ? 'padStart' : 'padEnd'](width),
      )
      .join('  ')
      .trimEnd(),
  )
  return lines.map((line, index) => ` ${index === 0 ? paint('dim', line) : line}\n`).join('')
}
