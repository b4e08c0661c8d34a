import type { IgnoreTest } from '../detectors/ignoring.js'
import type { Sighting } from '../detectors/rule.js'
import { activeRules, type ActiveRule, type RuleOptions } from '../detectors/settings.js'
import type { Locator, Steps } from '../instrumentation/locations/locator.js'
import { identityOf, type Finding } from '../model/finding.js'
import type { CheckupRecord, Emit, Locatable } from '../model/record.js'
import { describeFault, guarded, notice } from '../platform/notices.js'
import type { Reporter } from '../reporters/reporter.js'

/** Records that may wait for a source map. Beyond it they are dropped, with a notice. */
const MAX_WAITING = 1000
/** Findings whose sightings are counted. The oldest is forgotten, and would be new again. */
const MAX_REMEMBERED = 2000

export interface PipelineSettings {
  rules: RuleOptions | undefined
  isIgnored: IgnoreTest
  locator: Locator
  reporters: Reporter[]
  /** When its result changes, every finding is new again. */
  revision?: () => number
}

export interface Pipeline {
  /** Checks and delivers a record: at once, unless a source map has to be read first. */
  emit: Emit
  /** Delivers every waiting record now, without pausing. */
  drain(): void
  /** Drains, and resolves when the reporters have flushed. Reporters that can, flush at once. */
  flush(): Promise<void>
}

/** Moves records through the rules to the reporters. */
export function createPipeline(settings: PipelineSettings): Pipeline {
  const { isIgnored, locator, reporters, revision } = settings
  const rules = activeRules(settings.rules).map((active) => ({
    ...active,
    check: guarded(`The rule ${active.rule.id}`, (record: CheckupRecord) => [
      ...active.rule.check(record, active.thresholds),
    ]),
  }))
  const receivers = reporters.map(({ name, receive }) => guarded(name, receive))
  const sightings = new Map<string, number>()
  const waiting: Steps<void>[] = []
  let seenRevision: number | undefined

  function countSightings(findings: Finding[]): void {
    const current = revision?.()
    if (current !== seenRevision) sightings.clear()
    seenRevision = current
    for (const finding of findings) {
      const identity = identityOf(finding)
      finding.occurrences = (sightings.get(identity) ?? 0) + 1
      sightings.set(identity, finding.occurrences)
      if (sightings.size > MAX_REMEMBERED) sightings.delete(sightings.keys().next().value!)
    }
  }

  function* examine(record: CheckupRecord): Steps<void> {
    const own = record as Locatable
    if (own.callSite) own.location ??= (yield* locator.locate(own.callSite)).location

    const findings: Finding[] = []
    for (const active of rules) {
      if (active.rule.on !== record.type) continue
      for (const sighting of active.check(record) ?? []) {
        const finding = yield* toFinding(active, sighting, record, locator)
        if (!isIgnored(finding)) findings.push(finding)
      }
    }
    if (findings.length > 0) countSightings(findings)
    for (const receive of receivers) receive(record, findings)
  }

  /** Returns true when the record is dealt with. */
  function advance(steps: Steps<void>): boolean {
    try {
      return steps.next().done === true
    } catch (error) {
      notice(`A record could not be checked: ${describeFault(error)}`, 'pipeline')
      return true
    }
  }

  function advanceOldest(): void {
    if (waiting[0] && advance(waiting[0])) waiting.shift()
  }

  function work(): void {
    advanceOldest()
    if (waiting.length > 0) setImmediate(work)
  }

  function drain(): void {
    while (waiting.length > 0) advanceOldest()
  }

  return {
    drain,
    emit(record) {
      const steps = examine(record)
      if (advance(steps)) return
      if (waiting.length >= MAX_WAITING) {
        return notice('Findings came faster than source maps could be read; some were dropped.')
      }
      if (waiting.push(steps) === 1) setImmediate(work)
    },
    async flush() {
      drain()
      await Promise.allSettled(reporters.map(async (reporter) => reporter.flush?.()))
    },
  }
}

function* toFinding(
  { rule, severity }: ActiveRule,
  { callSite, fix, isMinor, ...sighting }: Sighting,
  record: CheckupRecord,
  locator: Locator,
): Steps<Finding> {
  const located = callSite && (yield* locator.locate(callSite))
  const { route, traceId } = record as { route?: string; traceId?: string }
  return {
    rule: rule.id,
    severity: isMinor && severity === rule.severity ? 'info' : severity,
    route,
    ...sighting,
    location: sighting.location ?? located?.location,
    fix: typeof fix === 'string' ? fix : fix(located?.packages ?? []),
    occurrences: 1,
    traceId,
  }
}
