// Follows each finding of the dev server until a request of its route proves it fixed.
import type { Agent } from '../../agent/agent.js'
import { activeRules, type RuleOptions } from '../../agent/rule-settings.js'
import { lastEditOf } from '../../instrumentation/next/edits.js'
import type { Finding } from '../../model/finding.js'
import { isClosed, isRecheckable, type Recheck } from '../../model/recheck.js'
import type { CheckupRecord } from '../../model/record.js'
import type { RequestRecord } from '../../model/request.js'
import type { ViewRecord } from '../../model/view.js'
import { epochOf, now } from '../../platform/clock.js'
import { guarded } from '../../platform/notices.js'
import type { Reporter } from '../../reporters/reporter.js'
import { successorsAmong } from '../../summary/earlier-findings.js'
import { readNews } from '../../summary/journal.js'
import { pathOf, seenOf, stateOf, type Seen, type Sighted } from './sighted.js'
import { verdictOn, type Later } from './verdict.js'
import { measuresOfView, verdictOnView } from './views.js'

const PART = 'Following fixes'
/** The oldest is forgotten, and stays in the report. */
const MAX_OPEN = 2000
const MAX_ROUTES = 500
/** For this long after an edit, a request may still run the old code. */
const STALE_MS = 1500
/** How long after a request the rules that judge it in a record of their own have spoken. */
const FOLLOWS_MS = 300

export function createRechecker(
  { app, emit, isIgnored }: Agent,
  options: RuleOptions | undefined,
  journalDir: string | undefined,
): Reporter {
  const rules = new Map(activeRules(options).map((active) => [active.rule.id as string, active]))
  const open = new Map<string, Sighted>()
  /** By id, also for a sighting that did not replace the one that is kept. */
  const lastSeen = new WeakMap<Sighted, number>()
  const latest = new Map<string, Seen & { method: string }>()
  const editedAt = (): number => lastEditOf(app.dir, app.distDir)
  let hasRead = false

  function note(record: CheckupRecord, findings: Finding[], time: number): void {
    const { route, startedAt: at = time } = record as { route?: string; startedAt?: number }
    const checkable = findings.filter((one) => rules.has(one.rule) && isRecheckable(one))
    if (route === undefined || checkable.length === 0) return
    const request = record.type === 'request' ? seenOf(record) : latest.get(route)
    if (request?.kind === 'prerender') return
    const method = (record as { method?: string }).method ?? latest.get(route)?.method ?? 'GET'
    const edited = hasRead ? editedAt() : 0
    for (const finding of checkable) {
      const earlier = open.get(finding.id)
      const mayBeStale = earlier && earlier.at < edited && at - edited < STALE_MS
      const sighted = mayBeStale
        ? earlier
        : {
            finding,
            route,
            method: record.type === 'view' ? 'GET' : method,
            at,
            request,
            before: record.type === 'view' ? measuresOfView(finding, record) : request?.measures,
            siblings: findings.filter((other) => other !== finding),
            path: hasRead ? pathOf(app.dir, finding, at) : [],
          }
      open.delete(finding.id)
      open.set(finding.id, sighted)
      lastSeen.set(sighted, time)
    }
    if (open.size > MAX_OPEN) open.delete(open.keys().next().value!)
  }

  /** What earlier runs of the server left open. */
  function readJournal(): void {
    for (const { record, findings, at } of journalDir ? readNews(journalDir) : []) {
      note(record, findings, at)
      if (record.type === 'recheck')
        for (const { id } of record.results.filter(isClosed)) open.delete(id)
    }
    for (const [id, sighted] of open) {
      if (isIgnored(sighted.finding)) open.delete(id)
      else sighted.path = pathOf(app.dir, sighted.finding, sighted.at)
    }
  }

  function recheck(
    record: RequestRecord | ViewRecord,
    request: Seen,
    due: Sighted[],
    method: string,
  ): void {
    const { route, startedAt } = record
    const isShown = (one: Sighted): boolean => lastSeen.get(one)! >= startedAt
    const absent = due.filter((one) => open.get(one.finding.id) === one && !isShown(one))
    if (absent.length === 0) return
    const all = [...open.values()]
    // The report already counts an earlier release's finding as one of today's.
    for (const id of successorsAmong(all.map(({ finding }) => finding)).keys()) open.delete(id)
    const findings = all
      .filter((one) => one.route === route && isShown(one))
      .map((one) => one.finding)
    const edited = editedAt()
    const results = absent.flatMap((sighted): Recheck[] => {
      const { finding, at, before } = sighted
      if (!open.has(finding.id)) return []
      const later: Later = {
        request,
        findings,
        edit: edited > at ? stateOf(app.dir, sighted) : undefined,
      }
      const isView = record.type === 'view'
      const outcome = isView ? verdictOnView(sighted, record, later) : verdictOn(sighted, later)
      if (isClosed(outcome)) open.delete(finding.id)
      const after = isView ? measuresOfView(finding, record) : request.measures
      return [{ id: finding.id, rule: finding.rule, ...outcome, before, after }]
    })
    if (results.length > 0) emit({ type: 'recheck', route, method, startedAt, results })
  }

  /** How long after its request a rule may still find something in it. */
  function delayOf({ finding }: Sighted): number | undefined {
    const { rule, thresholds } = rules.get(finding.rule)!
    if (rule.on === 'view') return undefined
    const { idleMs = 0 } = thresholds as { idleMs?: number }
    return rule.on === 'request' ? 0 : FOLLOWS_MS + (rule.on === 'leak' ? idleMs + 1500 : 0)
  }

  function takeRequest(record: RequestRecord): void {
    const { route, method } = record
    const request = { ...seenOf(record), method }
    latest.delete(route)
    latest.set(route, request)
    if (latest.size > MAX_ROUTES) latest.delete(latest.keys().next().value!)
    const own = [...open.values()].filter((one) => one.route === route && one.method === method)
    for (const delay of new Set(own.map(delayOf))) {
      const check = (): void =>
        recheck(
          record,
          request,
          own.filter((one) => delayOf(one) === delay),
          method,
        )
      if (delay === 0) check()
      else if (delay) setTimeout(guarded(PART, check), delay).unref()
    }
  }

  function takeView(view: ViewRecord): void {
    const page = latest.get(view.route)
    const due = [...open.values()].filter(
      (one) => one.route === view.route && delayOf(one) === undefined,
    )
    if (page && view.isAtRest) recheck(view, page, due, 'GET')
  }

  return {
    name: PART,
    receive(record, findings) {
      // Not before the first request has been answered, which would wait for it.
      if (!hasRead && (record.type === 'request' || findings.some(isRecheckable))) {
        guarded(PART, readJournal)()
        hasRead = true
      }
      note(record, findings, epochOf(now()))
      if (record.type === 'view') takeView(record)
      else if (record.type === 'request' && !record.prefetch && record.kind !== 'prerender')
        takeRequest(record)
    },
  }
}
