import { HANGS_REPEAT_MS, type Hang, type HangsRecord } from '../model/connections.js'
import type { JournalEntry } from '../model/journal.js'
import { isObject } from '../validation/checks.js'
import { isRunning } from './crons/liveness.js'

/** A process that has not repeated itself for this long is frozen, or has ended on another host. */
const STALE_MS = 2.5 * HANGS_REPEAT_MS

const WAITS: Record<Hang['waitsFor'], string> = {
  connection: 'a connection',
  query: 'a query',
  http: 'an HTTP call',
  other: 'something other than a query or an HTTP call',
}

export interface HangingSummary extends Omit<Hang, 'startedAt'> {
  /** When the oldest began, in ISO 8601. */
  since: string
  /** From then until now. */
  durationMs: number
}

function isHang(hang: unknown): boolean {
  if (!isObject(hang) || !Object.hasOwn(WAITS, String(hang.waitsFor))) return false
  const texts = [hang.route, hang.method, hang.call ?? '', hang.heldBy ?? '']
  const numbers = [hang.count, hang.startedAt, hang.poolSize ?? 0]
  return texts.every((text) => typeof text === 'string') && numbers.every(Number.isFinite)
}

/** The requests that hang at `now`, longest first. */
export function summariseHanging(entries: JournalEntry[], now: number): HangingSummary[] {
  const latest = new Map<string, JournalEntry<HangsRecord>>()
  for (const entry of entries) {
    if (entry.record.type === 'hangs')
      latest.set(entry.writer.id, entry as JournalEntry<HangsRecord>)
  }
  return [...latest.values()]
    .filter(({ at, writer }) => now - at < STALE_MS && isRunning(writer, at) !== false)
    .flatMap(({ record }) => record.hangs.filter(isHang))
    .map(({ startedAt, ...hang }) => ({
      ...hang,
      since: new Date(startedAt).toJSON(),
      durationMs: Math.max(0, now - startedAt),
    }))
    .sort((a, b) => b.durationMs - a.durationMs)
}

/** `a connection (pool of 3), held by app/pay/route.ts:9 (3)` */
export function describeWait({ waitsFor, call, poolSize, heldBy }: HangingSummary): string {
  return [
    WAITS[waitsFor],
    call && `: ${call}`,
    poolSize && ` (pool of ${poolSize})`,
    heldBy && `, held by ${heldBy}`,
  ]
    .filter(Boolean)
    .join('')
}
