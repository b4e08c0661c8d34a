import { isObject } from '../validation/checks.js'
import type { Finding } from '../model/finding.js'
import { shortStatement } from '../sql/shorten.js'
import { groupsOf, viewsOf } from '../text/finding-view.js'
import { plural, printable } from '../text/format.js'
import { quotableFiles } from '../quoting/quote.js'
import { paintFor, renderFinding } from '../reporters/terminal.js'
import type { Measurement } from './measurement.js'

const MAX_LISTED = 10
const LOOP_RULES = ['n-plus-one-query', 'n-plus-one-fetch']

/** The result of a matcher, in the form that vitest and Jest take. */
export interface Verdict {
  pass: boolean
  message(): string
}

function measurementOf(value: unknown): Measurement {
  if (isObject(value) && typeof value.queries === 'number' && Array.isArray(value.findings)) {
    return value as unknown as Measurement
  }
  throw new TypeError('Expected the awaited result of measureCall() or measureRequest().')
}

function render(findings: Finding[], appDir: string): string[] {
  const sourceOf = quotableFiles(appDir)
  return viewsOf(findings).map((view) => renderFinding(view, paintFor({}, {}), sourceOf))
}

export function toMakeAtMostQueries(value: unknown, max: number): Verdict {
  const { name, queries, statements, findings, appDir } = measurementOf(value)
  if (!Number.isInteger(max) || max < 0) {
    throw new TypeError('A query budget must be a whole number, 0 or more.')
  }
  const message = (): string => {
    const list = statements
      .slice(0, MAX_LISTED)
      .map(
        ({ text, count }) =>
          `${String(count).padStart(5)} × ${printable(shortStatement(text, 200))}\n`,
      )
    const title = `${printable(name)} ran ${plural(queries, 'query', 'queries')}; its budget is ${max}.\n`
    return [title, list.join(''), ...render(findings, appDir)].join('\n')
  }
  return { pass: queries <= max, message }
}

/** Not by severity, which is the user's to set. */
function isOwnLoop(finding: Finding): boolean {
  return LOOP_RULES.includes(finding.rule) && !finding.package && !finding.writtenOut
}

export function toHaveNoNPlusOne(value: unknown): Verdict {
  const { name, findings, appDir } = measurementOf(value)
  const loops = findings.filter(isOwnLoop)
  const title = `${printable(name)} has ${plural(groupsOf(loops).length, 'N+1 loop')}.\n`
  return { pass: loops.length === 0, message: () => [title, ...render(loops, appDir)].join('\n') }
}
