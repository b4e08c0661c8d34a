// Whether a request that does not show an earlier finding proves it fixed.
import { HTTP, type CallGroup } from '../../model/call.js'
import { placeOf, type Finding } from '../../model/finding.js'
import type { Outcome } from '../../model/recheck.js'
import { REMAINS, stillLoops } from './remains.js'
import type { PathState, Seen, Sighted } from './sighted.js'

export interface Later {
  request: Seen
  /** What has been found on the route since that request began. */
  findings: Finding[]
  /** `undefined` if no source file has changed since the sighting. */
  edit: PathState | undefined
}

export const unknown = (reason: string): Outcome => ({ status: 'not-exercised', reason })

export const NO_EDIT = unknown('no code has changed since it was last seen')
export const NOT_REACHED = unknown('the request did not reach its code')
const FIXED: Outcome = { status: 'fixed' }

/** One URL stands for many endpoints, as in tRPC, GraphQL and a page's server actions. */
const isShared = ({ finding, route }: Sighted): boolean =>
  finding.operation !== undefined || /\[\.\.\.|\[trpc\]/.test(route)

/** Whether the edit may be why a call is gone. Among many endpoints, it more likely was not asked for. */
const explainsAbsence = (sighted: Sighted, edit: Later['edit']): boolean =>
  edit === 'changed' || (edit === 'nearby' && !isShared(sighted))

const familyOf = ({ rule }: Finding): string => rule.replace(/-(query|fetch)$/, '')

const callOf = (
  { subject }: Pick<Finding, 'subject'>,
  { calls }: Pick<Seen, 'calls'>,
): CallGroup | undefined => calls.find(({ text }) => text === subject)

/** A read's text without its columns, which change neither its rows nor how often it runs. */
const sourceOf = ({ text, aggregate }: CallGroup): string =>
  aggregate ? text : text.replace(/^SELECT\s(?!\s*(DISTINCT|TOP)\b).*?\sFROM\s/is, '')

/** The earlier call, where the request makes it with other columns. */
function withOtherColumns(was: CallGroup, before: Seen, { calls }: Seen): CallGroup | undefined {
  return calls.find(
    (call) => sourceOf(call) === sourceOf(was) && !callOf({ subject: call.text }, before),
  )
}

/** What a call reads or writes: its table, or else its host or its kind of database. */
function dataOf({ table, url, system }: CallGroup): string {
  return table ?? (system === HTTP ? url?.split('/', 3).join('/') : undefined) ?? system
}

function touches(call: CallGroup, data: string): boolean {
  return dataOf(call) === data || call.text.split(/[^\w$]+/).includes(data)
}

function isOtherData(before: Seen, { calls }: Seen): boolean {
  const data = before.calls.map(dataOf)
  return data.length > 0 && !calls.some((call) => data.some((one) => touches(call, one)))
}

/** A redirect counts where the request that showed the finding was answered so too. */
export function failureOf(now: Seen, before: Seen | undefined): string | undefined {
  const { status = 0, errorCount = 0 } = now
  const isUsual = (status >= 200 && status <= 206) || (status < 400 && status === before?.status)
  if (!isUsual)
    return status ? `the request was answered with ${status}` : 'the request was cut off'
  const failures = ({ calls }: Seen): number => calls.filter((call) => call.failures > 0).length
  return errorCount > (before?.errorCount ?? 0) || failures(now) > (before ? failures(before) : 0)
    ? 'the request had an error'
    : undefined
}

/** The read that the loop likely went through: the smallest before it that had a row for each turn. */
function parentOf(loop: CallGroup, { calls }: Seen): CallGroup | undefined {
  const lists = calls
    .filter((call) => call !== loop && call.rows > 1 && call.firstEndMs <= loop.firstStartMs)
    .sort((a, b) => a.rows - b.rows)
  return lists.find(({ rows }) => rows >= loop.items) ?? lists.at(-1)
}

/** A new finding that is the old one under another id. */
function successorOf(sighted: Sighted, later: Later): Finding | undefined {
  const { finding, request, siblings } = sighted
  const was = request && callOf(finding, request)
  const heirs = later.findings.filter((other) => {
    if (familyOf(other) !== familyOf(finding) || siblings.some(({ id }) => id === other.id))
      return false
    const call = callOf(other, later.request)
    // A waterfall is named after its first read, which an edit may well change.
    if (!was || !call || finding.rule === 'waterfall') return true
    return dataOf(call) === dataOf(was) || placeOf(other)?.file === placeOf(finding)?.file
  })
  return heirs.find(({ subject }) => subject === finding.subject) ?? heirs[0]
}

function runsIn(findings: Finding[], { subject, rule }: Finding): number {
  return findings
    .filter((one) => one.subject === subject && one.rule === rule)
    .reduce((sum, { count = 0 }) => sum + count, 0)
}

/** Whether the request went the way on which the finding lay, and had the data to show it. */
function reachOf(sighted: Sighted, was: CallGroup, { request, edit }: Later): Outcome {
  const isRepeat = /^(n-plus-one|duplicate)-/.test(sighted.finding.rule)
  const parent = isRepeat ? parentOf(was, sighted.request!) : undefined
  const lists = parent ? request.calls.filter((call) => touches(call, dataOf(parent))) : []
  if (lists.length > 0 && lists.every(({ rows, aggregate }) => rows < 2 && !aggregate))
    return unknown('the request had too few rows to show a loop')
  const isStillRead = request.calls.some((call) => touches(call, dataOf(was)))
  const isReached =
    (lists.length > 0 && (isStillRead || explainsAbsence(sighted, edit))) ||
    (isStillRead && (edit === 'changed' || (!parent && !isShared(sighted)))) ||
    (edit === 'changed' && !isShared(sighted))
  return isReached ? FIXED : NOT_REACHED
}

/** An index is added with no edit, and Postgres itself says whether it serves. */
function indexVerdict(sighted: Sighted, later: Later): Outcome {
  const { finding, request } = sighted
  const lacks = ({ plan }: CallGroup): boolean =>
    plan?.missing.some(({ sql }) => `${sql.table} (${sql.keys[0]})` === finding.subject) ?? false
  const needy = new Set(request?.calls.filter(lacks).map(({ text }) => text))
  const again = later.request.calls.filter(({ text }) => needy.has(text))
  if (again.length > 0)
    return again.every((call) => call.plan && !lacks(call))
      ? FIXED
      : unknown('Postgres was not asked about its statement')
  if (!later.edit) return NO_EDIT
  // The statement has been rewritten, or removed.
  const table = finding.subject?.split(' (')[0]?.split('.').at(-1)?.replaceAll('"', '') ?? ''
  const isStillRead = later.request.calls.some((call) => call.plan && touches(call, table))
  const isReached = isStillRead
    ? explainsAbsence(sighted, later.edit)
    : later.edit === 'changed' && !isShared(sighted)
  return isReached ? FIXED : NOT_REACHED
}

export function verdictOn(sighted: Sighted, later: Later): Outcome {
  const { finding, request: before, siblings } = sighted
  const { request, edit } = later
  const failure = failureOf(request, before)
  if (failure) return unknown(failure)
  if (finding.rule === 'missing-index') return indexVerdict(sighted, later)
  if (!edit) return NO_EDIT

  const was = before && callOf(finding, before)
  const now = callOf(finding, request)
  if (now?.ignored) return { status: 'ignored', reason: 'its calls now lie in ignore()' }
  const successor = successorOf(sighted, later)
  if (successor) {
    // A new column changes a statement, and so its finding's id, from a file that is not on the way.
    const isInPlace = JSON.stringify(placeOf(successor)) === JSON.stringify(placeOf(finding))
    return edit !== 'untouched' || isInPlace
      ? { status: 'moved', successor: successor.id }
      : NOT_REACHED
  }
  if (!was) {
    if (finding.rule === 'query-budget' && before && stillLoops(before.calls, request.calls))
      return { status: 'still-there', reason: 'its loop only has fewer turns with this data' }
    if (isShared(sighted) && before && isOtherData(before, request)) return NOT_REACHED
    return edit === 'untouched' && finding.rule !== 'request-error' ? NOT_REACHED : FIXED
  }
  const again = now ?? withOtherColumns(was, before, request)
  const explained: [number, number] = [
    runsIn([finding, ...siblings], finding),
    runsIn(later.findings, { ...finding, subject: again?.text }),
  ]
  const reason = again && REMAINS[finding.rule]?.({ finding, was, now: again, explained })
  return reason ? { status: 'still-there', reason } : reachOf(sighted, was, later)
}
