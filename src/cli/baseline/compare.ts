import { identityOf, type Finding } from '../../model/finding.js'
import { plural } from '../../text/format.js'
import { isEarlierFormOf } from './earlier-subjects.js'
import { entryFor, identityOfEntry, type KnownFinding, type Section } from './format.js'
import { revisionsOf, type Rules } from './known-rules.js'

/** What `report` or `scan` found. */
export interface Results {
  findings: Finding[]
  routes?: { route: string; requests?: number; queries: { max: number } }[]
  /** The rules that the command has. */
  rules?: Rules
}

export interface Comparison {
  /** New findings in their given order, then one for each route whose query count grew. */
  findings: Finding[]
  known: number
  /** Accepted findings that did not come up. */
  gone: number
  /** Accepted routes that were not requested, and so were not checked. */
  unvisited: number
}

export function compare(accepted: Section, current: Results): Comparison {
  const allowances = new Map<string, number>()
  for (const entry of asNamedToday(accepted.findings, current.findings)) {
    const identity = identityOfEntry(entry)
    allowances.set(identity, (allowances.get(identity) ?? 0) + entry.count)
  }
  const fresh = new Map<Finding, Finding>()
  for (const [identity, alike] of groupByIdentity(current.findings)) {
    const allowed = allowances.get(identity) ?? 0
    for (const finding of alike.slice(allowed)) {
      fresh.set(finding, withLookAlikes(finding, alike.slice(0, allowed)))
    }
  }
  const findings = current.findings.flatMap((finding) => fresh.get(finding) ?? [])
  const known = current.findings.length - findings.length

  const budgets = new Map(accepted.routes?.map(({ route, maxQueries }) => [route, maxQueries]))
  for (const [route, count] of queriesByRoute(current)) {
    const budget = budgets.get(route)
    budgets.delete(route)
    if (budget !== undefined && count > budget) findings.push(grownRoute(route, count, budget))
  }
  const total = accepted.findings.reduce((sum, { count }) => sum + count, 0)
  return { findings, known, gone: total - known, unvisited: budgets.size }
}

/** The section that accepts `current`. Entries that stay keep what a user added to them. */
export function accept(current: Results, previous: Section | undefined): Section {
  const oldFindings = new Map(
    asNamedToday(previous?.findings ?? [], current.findings).map((entry) => [
      identityOfEntry(entry),
      entry,
    ]),
  )
  const oldRoutes = new Map(previous?.routes?.map((entry) => [entry.route, entry]))
  const findings = [...groupByIdentity(current.findings)].map(([identity, alike]) => ({
    ...oldFindings.get(identity),
    ...entryFor(alike[0], alike.length),
  }))
  const routes = [...queriesByRoute(current)].map(([route, maxQueries]) => ({
    ...oldRoutes.get(route),
    route,
    maxQueries,
  }))
  return {
    ...previous,
    findings: sortBy(findings, placeOf),
    routes: current.routes && sortBy(routes, ({ route }) => route),
    rules: current.rules && revisionsOf(current.rules),
  }
}

/**
 * An entry that matches no finding as it is may be an earlier release's name for one: with more of
 * its subject shown, or from before it had a line.
 */
function asNamedToday(entries: KnownFinding[], findings: Finding[]): KnownFinding[] {
  const identities = new Set(findings.map(identityOf))
  const claimed = new Set(entries.map(identityOfEntry))
  return entries.map((entry) => {
    const { rule, route, file, subject: earlier } = entry
    if (identities.has(identityOfEntry(entry))) return entry
    const isSubject = (subject: string | undefined): boolean =>
      subject === earlier || (earlier !== undefined && isEarlierFormOf(earlier, subject ?? ''))
    // Under webpack, the path to a workspace package once lacked a `../`.
    const isFile = (path: string | undefined): boolean => path === file || path === `../${file}`
    const renamed = findings.find(
      (finding) =>
        finding.rule === rule &&
        finding.route === route &&
        (isFile(finding.location?.file) || (!file && !claimed.has(identityOf(finding)))) &&
        isSubject(finding.subject),
    )
    return renamed ? { ...entry, file: renamed.location?.file, subject: renamed.subject } : entry
  })
}

type Alike = [Finding, ...Finding[]]

/** Each group is in the order of its lines. */
function groupByIdentity(findings: Finding[]): Map<string, Alike> {
  const groups = new Map<string, Alike>()
  const lineOf = (finding: Finding): number => finding.location?.line ?? 0
  for (const finding of findings.toSorted((a, b) => lineOf(a) - lineOf(b))) {
    const identity = identityOf(finding)
    const group = groups.get(identity)
    if (group) group.push(finding)
    else groups.set(identity, [finding])
  }
  return groups
}

function queriesByRoute({ routes = [] }: Results): Map<string, number> {
  const counts = new Map<string, number>()
  for (const { route, requests, queries } of routes) {
    // It was only prefetched, which says nothing of what a visit costs.
    if (requests === 0) continue
    counts.set(route, Math.max(queries.max, counts.get(route) ?? 0))
  }
  return counts
}

/** A baseline holds no lines, so it cannot tell which of several equal findings is the new one. */
function withLookAlikes(finding: Finding, known: Finding[]): Finding {
  const lines = known.flatMap(({ location }) => location?.line ?? [])
  if (lines.length === 0) return finding
  const detail = `The baseline accepts ${plural(known.length, 'finding')} like this in the file. The new one may instead be at line ${lines.join(' or ')}.`
  return { ...finding, details: [...(finding.details ?? []), detail] }
}

function grownRoute(route: string, count: number, budget: number): Finding {
  return {
    rule: 'query-budget',
    severity: 'warn',
    message: `${route} ran ${plural(count, 'query', 'queries')} in one request, up from ${budget} in the baseline`,
    fix: 'Remove or combine the added queries, or accept the new count with --update-baseline.',
    route,
    count,
    occurrences: 1,
  }
}

function placeOf({ file, route, rule, subject }: KnownFinding): string {
  return [file, route, rule, subject].join('\0')
}

/** By code unit, not by locale: every machine must write the same file. */
function sortBy<T>(items: T[], keyOf: (item: T) => string): T[] {
  return items.toSorted((a, b) => Number(keyOf(a) > keyOf(b)) - Number(keyOf(a) < keyOf(b)))
}
