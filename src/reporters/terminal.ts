import { codeFrameColumns } from '@babel/code-frame'
import { formatLocation, type Finding, type Location } from '../model/finding.js'
import { plural, printable, truncate } from '../text/format.js'
import type { Quotable } from '../quoting/quote.js'

const CODES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 } as const
const MARKS = { info: ['ℹ', 'cyan'], warn: ['⚠', 'yellow'], error: ['✖', 'red'] } as const
const MAX_SOURCE_COLUMNS = 160
const MAX_SUBJECT_COLUMNS = 400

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

/** A finding as the terminal shows it. `source` is the text of the file that it names. */
export function renderFinding(finding: Finding, paint: Paint, source?: Quotable): string {
  const { location, subject } = finding
  const [mark, colour] = MARKS[finding.severity]
  const title = paint(colour, `${mark} ${printable(finding.rule)}`)
  const lines = [` ${title}  ${paint('bold', printable(finding.message))}`]

  if (subject && !finding.message.includes(subject)) {
    lines.push(`   ${truncate(printable(subject), MAX_SUBJECT_COLUMNS)}`)
  }
  lines.push('')
  if (location) {
    lines.push(`   ${paint('cyan', printable(formatLocation(location)))}`)
    for (const row of source === undefined ? [] : codeFrame(source, location)) {
      lines.push(` ${row.startsWith('>') ? row : paint('dim', row)}`)
    }
    lines.push('')
  }
  for (const detail of finding.details ?? []) lines.push(`   ${printable(detail)}`)
  lines.push(`   ${paint('green', 'Fix:')} ${printable(finding.fix)}`)
  return `${lines.join('\n')}\n`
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
