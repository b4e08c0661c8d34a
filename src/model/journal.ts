import type { Phase } from './app.js'
import type { Finding } from './finding.js'
import type { CheckupRecord } from './record.js'

/** Raise it only with a migration in the reader. Adding fields or record types needs neither. */
export const JOURNAL_VERSION = 1

export const JOURNAL_EXTENSION = '.ndjson'

/** The process, or worker thread, that wrote an entry. */
export interface Writer {
  /** Unique among all processes. */
  id: string
  pid: number
  host: string
  phase: Phase
}

/** One line of the journal. Each stands alone, so losing one loses nothing else. */
export interface JournalEntry<Record extends CheckupRecord = CheckupRecord> {
  v: typeof JOURNAL_VERSION
  /** When it was written, in milliseconds since 1970. */
  at: number
  writer: Writer
  record: Record
  /** The findings in this record, each as one occurrence. */
  findings: Finding[]
}
