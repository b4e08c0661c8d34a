// Before findings had loops, a statement made one finding for each route, whatever ran it, and its
// line could be wrong or missing. Journals and baselines still hold such findings.
import type { Finding } from '../model/finding.js'
import { FORMER_RULES } from '../model/generations.js'
import { idOf } from '../text/finding-id.js'
import { isEarlierFormOf } from './earlier-subjects.js'

/** The rules that took their line from a call's stack. */
const CALL_RULES = new Set([
  'blocked-first-byte',
  'cron-budget',
  'cron-failed',
  'cron-overlap',
  'cron-timeout',
  'duplicate-query',
  'n-plus-one-fetch',
  'n-plus-one-query',
  'pool-saturation',
  'query-budget',
  'slow-query',
  'uncached-fetch',
])

interface EarlierFinding extends Pick<Finding, 'rule' | 'route' | 'subject'> {
  file?: string
}

/** Whether `today` is all or part of what an earlier release reported as `earlier`. */
export function descendsFrom(today: Finding, earlier: EarlierFinding): boolean {
  const { rule, route, subject, file } = earlier
  if (today.formerly !== undefined) {
    const asFetch = { rule: FORMER_RULES[today.rule] ?? today.rule, subject: today.formerly }
    if (descendsFrom({ ...today, ...asFetch, formerly: undefined }, earlier)) return true
  }
  if (today.rule !== rule || today.route !== route || !CALL_RULES.has(rule)) return false
  if (today.subject === subject) return true
  // A dependency's statements are folded into one finding, which names only one of them.
  if (today.package && file === undefined) return true
  return subject !== undefined && isEarlierFormOf(subject, today.subject ?? '')
}

/** It has nothing but the id that the journal's reader gave it. */
function isEarlier(finding: Finding): boolean {
  const { id, method, loop, callers, operation } = finding
  return !(method ?? loop ?? callers ?? operation ?? finding.package) && id === idOf(finding)
}

/** For the id of each earlier release's finding that has been seen since: today's id. */
export function successorsAmong(findings: Finding[]): Map<string, string> {
  const distinct = [...new Map(findings.map((finding) => [finding.id, finding])).values()]
  const todays = distinct.filter((finding) => !isEarlier(finding))
  return new Map(
    distinct.filter(isEarlier).flatMap((finding) => {
      const earlier = { ...finding, file: finding.location?.file }
      const heirs = todays.filter((today) => descendsFrom(today, earlier))
      const successor = heirs.find((heir) => !heir.package) ?? heirs[0]
      return successor ? [[finding.id, successor.id]] : []
    }),
  )
}
