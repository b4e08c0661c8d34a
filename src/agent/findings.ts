// Applies the rules to one record.
import type { Sites } from '../detectors/rule.js'
import type { Locator } from '../instrumentation/call-sites/locator.js'
import type { CallGroup } from '../model/call.js'
import type { Finding } from '../model/finding.js'
import { FULLER } from '../model/fuller.js'
import type { CheckupRecord, Locatable } from '../model/record.js'
import { REQUEST, type OfRequest } from '../model/request.js'
import type { Sighting } from '../model/sighting.js'
import type { Site } from '../model/site.js'
import type { Steps } from '../model/steps.js'
import { guarded } from '../platform/notices.js'
import { idOf } from '../text/finding-id.js'
import type { IgnoreTest } from './ignoring.js'
import { lookUp, needsOf } from './needs.js'
import { activeRules, type ActiveRule, type RuleOptions } from './rule-settings.js'
import { isExplained } from './symptoms.js'

export interface FindingSettings {
  rules: RuleOptions | undefined
  isIgnored: IgnoreTest
  locator: Locator
}

function* toFinding(
  { rule, severity }: ActiveRule,
  {
    callSite,
    isMinor,
    formerName,
    key: _key,
    isAppWide: _isAppWide,
    symptom: _symptom,
    [FULLER]: _fuller,
    ...sighting
  }: Sighting,
  record: CheckupRecord,
  locator: Locator,
): Steps<Finding> {
  const request = record.type === 'request' ? record : undefined
  const location = sighting.location ?? (callSite && (yield* locator.locate(callSite)).location)
  // What the owner cannot change, or need not, stays `info` whatever the rule's severity.
  const isInfo = sighting.package || sighting.writtenOut || (isMinor && severity === rule.severity)
  return {
    id: '',
    rule: rule.id,
    severity: isInfo ? 'info' : severity,
    route: (record as { route?: string }).route,
    method: request?.kind === 'prerender' || request?.kind === 'call' ? undefined : request?.method,
    ...((request || record.type === 'view') && callSite && (yield* locator.trace(callSite))),
    ...sighting,
    formerly: formerName?.subject,
    location,
    occurrences: 1,
    traceId: (record as { traceId?: string }).traceId,
  }
}

/** Findings of one record that would have the same id, such as URLs that print alike, are numbered. */
function identify(finding: Finding, { key, isAppWide }: Sighting, taken: Finding[]): string {
  // Which of a dependency's statements stands for all of them may change.
  const subject = finding.package ? undefined : finding.subject
  const named = { ...finding, subject, location: isAppWide ? undefined : finding.location }
  let id = idOf(named, key)
  for (let nth = 2; taken.some((other) => other.id === id); nth++)
    id = idOf(named, `${key ?? ''} ${nth}`)
  return id
}

export function createFinder(
  settings: FindingSettings,
): (record: CheckupRecord) => Steps<Finding[]> {
  const { isIgnored, locator } = settings
  const rules = activeRules(settings.rules).map((active) => {
    const { rule, thresholds } = active
    const part = `The rule ${rule.id}`
    return {
      ...active,
      needsOf: needsOf(active, part),
      check: guarded(part, (record: CheckupRecord, sites: Sites) => [
        ...rule.check(record, thresholds, sites),
      ]),
    }
  })

  /** For the records that follow a request's own. */
  const ofRequests = new WeakMap<CheckupRecord, Finding[]>()

  return function* (record) {
    const own = record as Locatable
    if (own.callSite) own.location ??= (yield* locator.locate(own.callSite)).location

    const { route } = record as { route?: string }
    const located = new Map<CallGroup, Site[]>()
    const findings: Finding[] = []
    for (const active of rules) {
      if (active.rule.on !== record.type) continue
      const needs = active.needsOf(record)
      const sites: Sites = {
        ...(needs && (yield* lookUp(needs, route ?? '', located, locator))),
        of: (group) => located.get(group) ?? [],
        isIgnored: (sighting) => isIgnored({ rule: active.rule.id, route, ...sighting }),
      }
      for (const sighting of active.check(record, sites) ?? []) {
        const causes = ofRequests.get((record as OfRequest)[REQUEST] ?? record) ?? findings
        if (sighting.symptom && isExplained(sighting.symptom, causes)) continue
        const finding = yield* toFinding(active, sighting, record, locator)
        if (isIgnored({ ...finding, formerName: sighting.formerName, [FULLER]: sighting[FULLER] }))
          continue
        finding.id = identify(finding, sighting, findings)
        findings.push(finding)
      }
    }
    if (findings.length > 0) ofRequests.set(record, findings)
    return findings
  }
}
