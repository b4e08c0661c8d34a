// Reads a reply, which is a plain document or, from driver 6.7 on, BSON that is parsed on demand.
import type { Document } from '../../../mongodb/values.js'
import { guarded } from '../../../platform/notices.js'
import type { LiveCall } from '../../calls/live-call.js'
import { PART } from './origins.js'

/** As many as are kept of one statement. */
const MAX_SHOWN_ROWS = 1000

interface LazyReply {
  getNumber(name: string): number | null
  has(name: string): boolean
}

interface LazyCursor {
  id: unknown
  batchSize: number
  shift(this: LazyCursor, ...args: unknown[]): unknown
}

interface PlainCursor {
  id?: unknown
  firstBatch?: unknown[]
  nextBatch?: unknown[]
}

export interface Outcome {
  rows: number
  /** A write's errors come in a reply that says `ok`. */
  failed: boolean
  /** Set while the server has more. */
  cursorId?: string
}

const show = guarded(PART, (call: LiveCall, rows: unknown[]) => call.returned(rows))

/** Takes the documents as the app does, so that none is parsed twice. */
function followRows(cursor: LazyCursor, reader: LiveCall): void {
  const { shift } = cursor
  const wanted = Math.min(cursor.batchSize, MAX_SHOWN_ROWS)
  const rows: unknown[] = []
  cursor.shift = function (...args) {
    const row = shift.apply(this, args)
    if (rows.push(row) === wanted) {
      this.shift = shift
      show(reader, rows)
    }
    return row
  }
}

function openId(id: unknown): string | undefined {
  const text = String(id ?? 0)
  return text === '0' ? undefined : text
}

/** `reader` is the query whose documents these are. */
export function readReply(reply: unknown, reader: LiveCall): Outcome {
  const lazy = reply as LazyReply & LazyCursor
  if (typeof lazy.getNumber !== 'function') {
    const { cursor, n, writeErrors } = reply as Document & { cursor?: PlainCursor }
    const rows = cursor?.firstBatch ?? cursor?.nextBatch
    reader.returned(rows)
    return {
      rows: rows?.length ?? (Number(n) || 0),
      failed: Boolean(writeErrors),
      cursorId: openId(cursor?.id),
    }
  }
  if (typeof lazy.shift !== 'function' || !lazy.has('cursor'))
    return { rows: lazy.getNumber('n') ?? 0, failed: lazy.has('writeErrors') }
  if (lazy.batchSize > 1) followRows(lazy, reader)
  return { rows: lazy.batchSize, failed: false, cursorId: openId(lazy.id) }
}
