import type { Phase } from '../../model/app.js'
import { JOURNAL_VERSION, type JournalEntry, type Writer } from '../../model/journal.js'
import { isClosed } from '../../model/recheck.js'
import type { CheckupRecord } from '../../model/record.js'
import { epochOf, now } from '../../platform/clock.js'
import { notice } from '../../platform/notices.js'
import type { Reporter } from '../reporter.js'
import { createSegmentWriter, type SegmentWriter } from './segments.js'

const DEFAULT_MAX_BYTES = 16 * 1024 * 1024

/** Ordinary requests are written in batches, this late at most. */
const BATCH_MS = 50

export interface JournalSettings {
  dir: string
  phase: Phase
  maxBytes?: number
}

function currentWriter(phase: Phase): Writer {
  const { threadId } = process.getBuiltinModule('node:worker_threads')
  return {
    id: [Math.round(performance.timeOrigin).toString(36), process.pid, threadId].join('.'),
    pid: process.pid,
    host: process.getBuiltinModule('node:os').hostname(),
    phase,
  }
}

/** Stacks hold the app's objects, and digits beyond the microsecond only take room. */
function storable(key: string, value: unknown): unknown {
  if (key === 'callSite' || key === 'poolCallSite') return undefined
  return typeof value === 'number' ? Math.round(value * 1000) / 1000 : value
}

function isRare(record: CheckupRecord): boolean {
  if (record.type === 'recheck') return record.results.some(isClosed)
  return record.type !== 'request' && record.type !== 'view'
}

/**
 * Keeps two streams, so that a flood of requests cannot push out what is rare: new findings,
 * fixes, constructions, cold starts and cron runs. Those are written at once, since a kill gives no warning.
 */
export function createJournalReporter(settings: JournalSettings): Reporter {
  const { dir, phase, maxBytes = DEFAULT_MAX_BYTES } = settings
  const writer = currentWriter(phase)
  const requests = createSegmentWriter(dir, 'requests', writer.id, maxBytes / 2)
  const events = createSegmentWriter(dir, 'events', writer.id, maxBytes / 2)
  const maxBatchLength = Math.min(64 * 1024, maxBytes / 32)
  let batch = ''
  let timer: NodeJS.Timeout | undefined

  function append(stream: SegmentWriter, text: string): void {
    try {
      stream.append(text)
    } catch (error) {
      const cause = (error as NodeJS.ErrnoException).code ?? 'an error'
      notice(
        `The journal in ${dir} cannot be written (${cause}). Entries are dropped until it can.`,
      )
    }
  }

  function flush(): void {
    clearTimeout(timer)
    timer = undefined
    if (batch) append(requests, batch)
    batch = ''
  }

  return {
    name: 'The journal',
    flush,
    receive(record, findings) {
      const entry: JournalEntry = {
        v: JOURNAL_VERSION,
        at: epochOf(now()),
        writer,
        record,
        findings: findings.map((finding) => ({ ...finding, occurrences: 1 })),
      }
      const line = `${JSON.stringify(entry, storable)}\n`
      if (isRare(record) || findings.some(({ occurrences }) => occurrences === 1)) {
        return append(events, line)
      }
      batch += line
      if (phase === 'build' || batch.length >= maxBatchLength) flush()
      else timer ??= setTimeout(flush, BATCH_MS).unref()
    },
  }
}
