// An upgrade alone must not fail a CI, so a section records the rules that it was checked against.
import type { Explanation } from '../../model/explanation.js'
import type { Finding } from '../../model/finding.js'
import type { KnownRules, Section, SectionName } from './format.js'

export type Rules = readonly Pick<Explanation, 'id' | 'revision'>[]

/** Release 0.1.0 recorded no rules, and had these. The lists must never be changed. */
const FIRST_RULES: Record<SectionName, string> = {
  report: `blocked-first-byte client-per-request cold-start connection-capacity cron-budget
    cron-failed cron-overlap cron-timeout duplicate-query duplicate-singleton n-plus-one-fetch
    n-plus-one-query pool-saturation prerender-error proxy-on-assets query-budget request-error
    slow-query uncached-fetch`,
  scan: `client-api-on-server client-per-request cron-config cron-unauthenticated debugger-config
    error-boundary image-config layout-effect next-16-migration non-serializable-prop
    not-found-in-suspense nullable-session pages-router-import proxy-matcher query-in-loop
    route-structure server-action-directive server-env-in-client sync-request-api unguarded-client`,
}

export function revisionsOf(rules: Rules): KnownRules {
  const sorted = rules.toSorted((a, b) => (a.id < b.id ? -1 : 1))
  return Object.fromEntries(sorted.map(({ id, revision = 1 }) => [id, revision]))
}

export function firstRules(section: SectionName): KnownRules {
  return revisionsOf(FIRST_RULES[section].split(/\s+/).map((id) => ({ id })))
}

/** Findings got their loops together with the second revision of this rule. */
export function predatesLoops({ rules }: Section): boolean {
  return (rules?.['n-plus-one-query'] ?? 1) < 2
}

/** Whether it takes one of today's `rules` that was added or made stricter since `known`. */
export function isOfNewerRule(finding: Finding, known: KnownRules, rules: Rules): boolean {
  const { rule, revision = 1 } = finding
  return revision > (known[rule] ?? 0) && rules.some(({ id }) => id === rule)
}
