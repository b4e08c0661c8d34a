// Findings, cut down to what fits an agent's context.
import { formatLocation, placeOf, type Finding, type Location } from '../../model/finding.js'
import type { CheckupRecord } from '../../model/record.js'
import { quotableFiles } from '../../quoting/quote.js'
import { shortStatement } from '../../sql/shorten.js'
import { printable, truncate } from '../../text/format.js'

const MAX_TEXT = 600
const MAX_STATEMENT = 240
const MAX_FRAMES = 5
const MAX_CALLS = 12
const MAX_DETAILS = 8
/** Lines above and below a frame's own. */
const CONTEXT = 4

export interface Frame extends Pick<Location, 'file' | 'line'> {
  role: 'loop' | 'call' | 'caller'
  /** The number of the first line of `code`. */
  firstLine: number
  code: string
}

/** The app's text, marked as data: on one line, and in quotes that it cannot close. */
export const quoted = (text: string): string => JSON.stringify(text)

const short = (text: string): string => truncate(text, MAX_TEXT)

export function briefOf(finding: Finding): Finding {
  const { id, rule, severity, message, fix, route, method, operation, location, loop } = finding
  const { count, saving, occurrences, abridged, subject = abridged } = finding
  return {
    id,
    rule,
    severity,
    message: short(message),
    fix: short(fix),
    route,
    method,
    operation,
    package: finding.package,
    location,
    loop,
    subject: subject && shortStatement(abridged ?? subject, MAX_STATEMENT),
    count,
    saving,
    occurrences,
  }
}

export function fullOf(finding: Finding): Finding {
  const { callers, details, component } = finding
  return {
    ...briefOf(finding),
    component,
    callers: callers?.slice(0, 2 * MAX_FRAMES),
    details: details?.slice(0, MAX_DETAILS).map(short),
  }
}

export function lineFor(finding: Finding): string {
  const { id, rule, severity, message } = finding
  const place = placeOf(finding)
  return `${id} ${severity} ${/^[\w-]+$/.test(rule) ? rule : quoted(rule)}${place ? ` at ${quoted(formatLocation(place))}` : ''}: ${quoted(message)}`
}

/** The place to edit first, and then the way from the call outward. Secrets are masked. */
export function framesOf(appDir: string, { loop, location, callers = [] }: Finding): Frame[] {
  const sourceOf = quotableFiles(appDir)
  const places = [
    ...(loop ? [{ ...loop, role: 'loop' as const }] : []),
    ...(location ? [{ ...location, role: 'call' as const }] : []),
    ...callers.map((caller) => ({ ...caller, role: 'caller' as const })),
  ]
  const frames: Frame[] = []
  for (const { file, line, role } of places) {
    if (frames.some((one) => one.file === file && Math.abs(one.line - line) <= CONTEXT)) continue
    const lines = sourceOf(file)?.split(/\r\n|[\n\r]/) ?? []
    if (line > lines.length || frames.length >= MAX_FRAMES) continue
    const firstLine = Math.max(1, line - CONTEXT)
    const rows = lines
      .slice(firstLine - 1, line + CONTEXT)
      .map((row) => truncate(printable(row), 200))
    frames.push({ role, file, line, firstLine, code: rows.join('\n') })
  }
  return frames
}

/** The costliest statements and URLs of a request or page view, in the order of their start. */
export function callsIn(
  record: CheckupRecord,
): { text: string; count: number; rows: number; waitedMs: number }[] {
  const calls =
    record.type === 'request'
      ? [...record.queries, ...record.fetches]
      : record.type === 'view'
        ? record.calls
        : []
  return calls
    .toSorted((a, b) => b.waitedMs - a.waitedMs)
    .slice(0, MAX_CALLS)
    .sort((a, b) => a.firstStartMs - b.firstStartMs)
    .map(({ text, abridged, count, rows, waitedMs }) => ({
      text: shortStatement(abridged ?? text, MAX_STATEMENT),
      count,
      rows,
      waitedMs: Math.round(waitedMs * 10) / 10,
    }))
}
