import { placeOf, type Finding } from '../../model/finding.js'
import { GENERATION, generationOf } from '../../model/generations.js'
import { idOf } from '../../text/finding-id.js'
import { plural } from '../../text/format.js'
import { coverageOf, groupByEntry } from './coverage.js'
import { entryFor, keyOf, type KnownFinding, type Section, type SectionName } from './format.js'
import { revisionsOf, type Rules } from './known-rules.js'

/** What `report` or `scan` found. */
export interface Results {
  findings: Finding[]
  routes?: {
    route: string
    requests?: number
    queries: { max: number }
    earlierMaxQueries?: number[]
  }[]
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

export function compare(name: SectionName, accepted: Section, current: Results): Comparison {
  const coverage = coverageOf(name, accepted, current.findings)
  const fresh = new Map<Finding, Finding>()
  for (const alike of groupByEntry(current.findings)) {
    const covered = alike.filter((finding) => coverage.has(finding))
    for (const finding of alike) {
      if (!coverage.has(finding)) fresh.set(finding, withLookAlikes(finding, covered))
    }
  }
  const findings = current.findings.flatMap((finding) => fresh.get(finding) ?? [])
  const known = current.findings.length - findings.length

  const budgets = new Map(accepted.routes?.map(({ route, maxQueries }) => [route, maxQueries]))
  for (const [route, count] of queriesByRoute(current, generationOf(accepted))) {
    const budget = budgets.get(route)
    budgets.delete(route)
    if (budget !== undefined && count > budget) findings.push(grownRoute(route, count, budget))
  }
  return { findings, known, gone: countGone(accepted, coverage), unvisited: budgets.size }
}

function countGone({ findings }: Section, coverage: Map<Finding, KnownFinding>): number {
  const left = new Map(findings.map((entry) => [entry, entry.count]))
  for (const entry of coverage.values()) left.set(entry, Math.max(0, left.get(entry)! - 1))
  return [...left.values()].reduce((sum, count) => sum + count, 0)
}

/** The section that accepts `current`. Entries that stay keep what a user added to them. */
export function accept(
  name: SectionName,
  current: Results,
  previous: Section | undefined,
): Section {
  const coverage = previous && coverageOf(name, previous, current.findings)
  const oldFindings = new Map(previous?.findings.map((entry) => [keyOf(entry), entry]))
  const oldRoutes = new Map(previous?.routes?.map((entry) => [entry.route, entry]))
  const findings = groupByEntry(current.findings).map((alike) => {
    const entry = entryFor(alike[0], alike.length)
    return { ...(oldFindings.get(keyOf(entry)) ?? coverage?.get(alike[0])), ...entry }
  })
  const routes = [...queriesByRoute(current, GENERATION)].map(([route, maxQueries]) => ({
    ...oldRoutes.get(route),
    route,
    maxQueries,
  }))
  return {
    ...previous,
    findings: sortBy(findings, keyOf),
    routes: current.routes && sortBy(routes, ({ route }) => route),
    rules: current.rules && revisionsOf(current.rules),
    generation: current.rules && name === 'report' ? GENERATION : undefined,
  }
}

/** As an agent of `generation` counts them. */
function queriesByRoute({ routes = [] }: Results, generation: number): Map<string, number> {
  const counts = new Map<string, number>()
  for (const { route, requests, queries, earlierMaxQueries } of routes) {
    // It was only prefetched, which says nothing of what a visit costs.
    if (requests === 0) continue
    const max = earlierMaxQueries?.[generation - 1] ?? queries.max
    counts.set(route, Math.max(max, counts.get(route) ?? 0))
  }
  return counts
}

/** A baseline holds no lines, so it cannot tell which of several equal findings is the new one. */
function withLookAlikes(finding: Finding, known: Finding[]): Finding {
  const lines = known.flatMap((one) => placeOf(one)?.line ?? [])
  if (lines.length === 0) return finding
  const detail = `The baseline accepts ${plural(known.length, 'finding')} like this in the file. The new one may instead be at line ${lines.join(' or ')}.`
  return { ...finding, details: [...(finding.details ?? []), detail] }
}

function grownRoute(route: string, count: number, budget: number): Finding {
  const rule = 'query-budget'
  return {
    id: idOf({ rule, route }, 'baseline'),
    rule,
    severity: 'warn',
    message: `${route} ran ${plural(count, 'query', 'queries')} in one request, up from ${budget} in the baseline`,
    fix: 'Remove or combine the added queries, or accept the new count with --update-baseline.',
    route,
    count,
    occurrences: 1,
  }
}

/** By code unit, not by locale: every machine must write the same file. */
function sortBy<T>(items: T[], textOf: (item: T) => string): T[] {
  return items.toSorted((a, b) => Number(textOf(a) > textOf(b)) - Number(textOf(a) < textOf(b)))
}
