import type { Finding } from '../model/finding.js'
import { isClosed } from '../model/recheck.js'
import type { CheckupRecord, Emit, EmitLater } from '../model/record.js'
import type { Steps } from '../model/steps.js'
import { now } from '../platform/clock.js'
import { describeFault, guarded, notice } from '../platform/notices.js'
import type { Reporter } from '../reporters/reporter.js'
import { createFinder, type FindingSettings } from './findings.js'

/** How long records are worked on before the app has its turn. */
const TURN_MS = 3
/** Records that may wait for their lines. Beyond it they are dropped, with a notice. */
const MAX_WAITING = 1000
/** Findings whose sightings are counted. The oldest is forgotten, and would be new again. */
const MAX_REMEMBERED = 2000

export interface PipelineSettings extends FindingSettings {
  reporters: Reporter[]
  /** When its result changes, every finding is new again. */
  revision?: () => number
}

export interface Pipeline {
  /** Checks and delivers a record: at once, unless its lines have to be looked up first. */
  emit: Emit
  emitLater: EmitLater
  /** Delivers every waiting record now, without pausing. */
  drain(): void
  /** Resolves when the waiting records are delivered, and the reporters have flushed. */
  flush(isLast?: boolean): Promise<void>
}

interface Waiting {
  steps: Steps<void>
  /** Set once a flush waits for it. */
  delivery?: Promise<void>
  delivered?(): void
}

/** Moves records through the rules to the reporters. */
export function createPipeline(settings: PipelineSettings): Pipeline {
  const { reporters, revision } = settings
  const findingsIn = createFinder(settings)
  const receivers = reporters.map(({ name, receive }) => guarded(name, receive))
  const sightings = new Map<string, number>()
  const waiting: Waiting[] = []
  let seenRevision: number | undefined

  function countSightings(findings: Finding[]): void {
    const current = revision?.()
    if (current !== seenRevision) sightings.clear()
    seenRevision = current
    for (const finding of findings) {
      finding.occurrences = (sightings.get(finding.id) ?? 0) + 1
      sightings.set(finding.id, finding.occurrences)
      if (sightings.size > MAX_REMEMBERED) sightings.delete(sightings.keys().next().value!)
    }
  }

  function* examine(record: CheckupRecord): Steps<void> {
    const findings = yield* findingsIn(record)
    if (findings.length > 0) countSightings(findings)
    if (record.type === 'recheck')
      for (const { id } of record.results.filter(isClosed)) sightings.delete(id)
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

  function workUntil(end: number): void {
    while (waiting[0] && now() < end) {
      if (advance(waiting[0].steps)) waiting.shift()!.delivered?.()
    }
  }

  function work(): void {
    workUntil(now() + TURN_MS)
    if (waiting.length > 0) setImmediate(work)
  }

  function enqueue(steps: Steps<void>): void {
    if (waiting.length >= MAX_WAITING) {
      return notice('Findings came faster than their lines could be found; some were dropped.')
    }
    if (waiting.push({ steps }) === 1) setImmediate(work)
  }

  function* examineLater(record: Steps<CheckupRecord>): Steps<void> {
    yield* examine(yield* record)
  }

  return {
    emit(record) {
      const steps = examine(record)
      if (!advance(steps)) enqueue(steps)
    },
    emitLater: (record) => enqueue(examineLater(record)),
    drain: () => workUntil(Infinity),
    async flush(isLast) {
      const last = waiting.at(-1)
      if (last) await (last.delivery ??= new Promise((resolve) => (last.delivered = resolve)))
      await Promise.allSettled(reporters.map(async (reporter) => reporter.flush?.(isLast)))
    },
  }
}
