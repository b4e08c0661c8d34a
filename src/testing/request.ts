import { randomBytes } from 'node:crypto'
import { existsSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type { JournalEntry } from '../model/journal.js'
import type { RequestRecord } from '../model/request.js'
import { TAG_HEADER } from '../model/tag.js'
import { journalDir } from '../reporters/journal/place.js'
import { journalFiles, readJournalFile } from '../summary/journal.js'
import { toMeasurement, type Measurement } from './measurement.js'

const POLL_MS = 25

/** The options of `fetch`, and where to find the app's journal. */
export interface RequestOptions extends RequestInit {
  /** The app's folder. Default: the working directory. */
  appDir?: string
  /** The journal's folder. Default: `NEXT_CHECKUP_DIR`, or the app's `.next/cache/next-checkup`. */
  journal?: string
  /** How long to wait for the record after the response, `after()` work included. Default: 10,000. */
  timeoutMs?: number
}

function findEntry(dir: string, tag: string): JournalEntry<RequestRecord> | undefined {
  return (existsSync(dir) ? journalFiles(dir) : [])
    .flatMap((file) => readJournalFile(file, tag).entries)
    .find((entry): entry is JournalEntry<RequestRecord> => entry.record.type === 'request')
}

/**
 * Sends one request to a running app, and reads what it did from the app's journal: nothing comes
 * back over HTTP. A redirect is not followed. Requests that run at the same time do not mix.
 *
 * @example
 * const page = await measureRequest('http://localhost:3000/orders')
 * assertNoNPlusOne(page)
 */
export async function measureRequest(
  url: string | URL,
  { appDir = '.', journal, timeoutMs = 10_000, ...init }: RequestOptions = {},
): Promise<Measurement & { response: Response }> {
  const app = { dir: resolve(appDir), distDir: join(resolve(appDir), '.next') }
  const dir = journal ? resolve(journal) : journalDir(app)
  const tag = `checkup-${randomBytes(12).toString('hex')}`
  const headers = new Headers(init.headers)
  headers.set(TAG_HEADER, tag)

  const response = await fetch(url, { ...init, headers, redirect: 'manual' })
  // A streamed page goes on querying until its last byte is read.
  await response.clone().arrayBuffer()

  for (let waited = 0; waited <= timeoutMs; waited += POLL_MS) {
    const entry = findEntry(dir, tag)
    if (entry) return { ...toMeasurement(entry.record, entry.findings, app.dir), response }
    await sleep(POLL_MS)
  }
  throw new Error(
    `The app answered ${response.status}, but its journal in ${dir} has no record of the request. The app must call registerCheckup(), and outside \`next dev\` it must run with NEXT_CHECKUP_DIR set to that folder.`,
  )
}
