// What a person is shown of findings, whether in a terminal or on a page.
import { isAtLeast, placeOf, savedMs } from '../model/finding.js'
import type { Caller, Finding, Location, Severity } from '../model/finding.js'
import { describePath } from './call-path.js'

const MAX_STATEMENTS = 10
const SAVING = / (\d+) queries become (\d+)\.$/

/** The findings that one edit mends: a single one, or all those of one loop. */
export type Group = [Finding, ...Finding[]]

export interface ListedStatement extends Pick<Finding, 'id' | 'count' | 'subject'> {
  /** Its own line, and the way there. */
  path: string
}

export interface FindingView {
  rule: string
  severity: Severity
  title: string
  /** Absent when each of `statements` has its own. */
  id?: string
  /** Absent when the title says it. */
  subject?: string
  /** Of a loop that runs several, the most frequent first. */
  statements: ListedStatement[]
  /** How many more it runs. */
  unlisted: number
  place?: Location
  /** False where the app's line only leads to a dependency's loop. */
  showsCode: boolean
  path?: string
  /** The same way, as places. */
  callers: Caller[]
  details: string[]
  fixes: string[]
  /** By its fixes, in one request. 0 if unknown. */
  savedMs: number
  occurrences: number
}

/** Each group stands where its first finding stood. */
export function groupsOf(findings: Finding[]): Group[] {
  const groups = new Map<unknown, Group>()
  for (const finding of findings) {
    const { rule, route, loop, component, callers, count } = finding
    // Production knows a component's loop only by the component.
    const place = loop
      ? [loop.file, loop.line, loop.column]
      : component && [callers?.at(-1)?.file, component]
    // What has no count has no total, and only its own message says what it cost.
    const isJoinable = place && count !== undefined && !finding.package
    const key = isJoinable ? JSON.stringify([rule, route, place]) : groups.size
    const group = groups.get(key)
    if (group) group.push(finding)
    else groups.set(key, [finding])
  }
  return [...groups.values()]
}

function shared(group: Group, field: 'method' | 'operation'): string | undefined {
  return group.every((finding) => finding[field] === group[0][field]) ? group[0][field] : undefined
}

/** Such as `GET /api/trpc/[trpc] (trpc post.list)`. Empty for findings about no request. */
export function requestOf(group: Group): string {
  const { route } = group[0]
  const operation = shared(group, 'operation')
  const request = route === '(call)' ? ['The call'] : [shared(group, 'method'), route]
  return [...request, operation && `(${operation})`].filter(Boolean).join(' ')
}

function titleOf(group: Group): string {
  const total = group.reduce((sum, { count = 0 }) => sum + count, 0)
  const shapes = new Set(group.map(({ subject }) => subject)).size
  const [verb, shape, calls] = group[0].rule.endsWith('-fetch')
    ? ['fetched', 'URL shape', 'fetches']
    : ['ran', 'statement', 'queries']
  const what = shapes > 1 ? `${shapes} ${shape}s` : `one ${shape}`
  return `${requestOf(group)} ${verb} ${what} in one loop (${total} ${calls} in all)`.trim()
}

function statementsOf(group: Group, listed: Finding[]): ListedStatement[] {
  const hasOneOperation = shared(group, 'operation') !== undefined
  return listed.map((finding) => {
    const { id, count, abridged, subject, operation } = finding
    const { file, line } = finding.location ?? finding.loop!
    const path = describePath(finding) ?? `At ${file}:${line}`
    return {
      id,
      count,
      subject: abridged ?? subject,
      path: operation && !hasOneOperation ? `${path}, in ${operation}` : path,
    }
  })
}

/** What one statement shows for certain need not be guessed from another. */
function detailsOf(listed: Finding[]): string[] {
  const all = [...new Set(listed.flatMap(({ details = [] }) => details))]
  const said = new Set(all.map((detail) => `Likely ${detail}`.toLowerCase()))
  return all.filter((detail) => !said.has(detail.toLowerCase()))
}

/** One call of an ORM may send several statements, which one edit then saves together. */
function distinctFixes(listed: Finding[]): string[] {
  const alike = new Map<string, string[]>()
  for (const { fix } of listed) {
    const advice = fix.replace(SAVING, '')
    alike.set(advice, [...(alike.get(advice) ?? []), fix])
  }
  return Array.from(alike, ([advice, fixes]) => {
    if (fixes.length === 1 || advice === fixes[0]) return fixes[0]!
    const total = (part: number): number =>
      fixes.reduce((sum, fix) => sum + Number(SAVING.exec(fix)?.[part] ?? 0), 0)
    return `${advice} ${total(1)} queries become ${total(2)} or fewer.`
  })
}

/** Where to batch is said once, and then how for each statement. */
function fixesOf(listed: Finding[]): string[] {
  const fixes = distinctFixes(listed)
  const where = /^.*?\. Then /.exec(fixes[0] ?? '')?.[0]
  return fixes.map((fix, index) =>
    index > 0 && where && fix.startsWith(where) ? fix.slice(where.length) : fix,
  )
}

export function viewOf(group: Group): FindingView {
  const [first] = group
  const { id, message } = first
  const subject = first.abridged ?? first.subject
  const listed = group.toSorted((a, b) => (b.count ?? 0) - (a.count ?? 0)).slice(0, MAX_STATEMENTS)
  const view: FindingView = {
    rule: first.rule,
    severity: group.reduce((a, b) => (isAtLeast(a.severity, b.severity) ? a : b)).severity,
    title: message,
    statements: [],
    unlisted: group.length - listed.length,
    place: placeOf(first),
    showsCode: true,
    callers: first.callers ?? [],
    details: detailsOf(listed),
    fixes: fixesOf(listed),
    savedMs: group.reduce((sum, finding) => sum + savedMs(finding), 0),
    occurrences: group.reduce((most, { occurrences }) => Math.max(most, occurrences), 1),
  }
  if (group.length > 1) {
    const place = first.loop ?? first.callers?.at(-1) ?? first.location
    return { ...view, place, title: titleOf(group), statements: statementsOf(group, listed) }
  }
  if (first.package) return { ...view, id, showsCode: false, details: [] }
  const isInTitle = subject !== undefined && message.includes(subject)
  return { ...view, id, subject: isInTitle ? undefined : subject, path: describePath(first) }
}

export function viewsOf(findings: Finding[]): FindingView[] {
  return groupsOf(findings).map(viewOf)
}
