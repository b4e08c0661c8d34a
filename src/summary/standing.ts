// Where one finding stands, by the journal.
import type { Finding } from '../model/finding.js'
import type { JournalEntry } from '../model/journal.js'
import { isClosed, measuresOf, type Measures } from '../model/recheck.js'

export interface Standing {
  status: 'fixed' | 'still-there' | 'not-exercised'
  /** Why it is not fixed, where the request did not simply show it. */
  reason?: string
  /** As it was last seen. Its id is another if it has moved. */
  finding: Finding
  /** The request or page view that showed it last. */
  sighting: JournalEntry
  before?: Measures
  after?: Measures
  /** When the request that tells this began, in milliseconds since 1970. */
  at: number
}

/** `undefined` for an id that the journal does not have. Only requests from `since` on can show it to be still there. */
export function standingOf(
  first: string,
  entries: JournalEntry[],
  since: number,
): Standing | undefined {
  const seen = new Map<string, Pick<Standing, 'finding' | 'sighting'> & { measures?: Measures }>()
  let id = first
  let standing: Standing | undefined
  for (const entry of entries) {
    const { record, findings } = entry
    const { startedAt: at = entry.at } = record as { startedAt?: number }
    const measures = record.type === 'request' ? measuresOf(record) : undefined
    for (const finding of findings) seen.set(finding.id, { finding, sighting: entry, measures })
    const finding = findings.find((one) => one.id === first || one.id === id)
    if (finding) {
      const before = at < since || standing?.status === 'fixed' ? measures : standing?.before
      const status = at < since ? 'not-exercised' : 'still-there'
      const after = at < since ? undefined : measures
      id = finding.id
      standing = { status, finding, sighting: entry, before, after, at }
    }
    const result = record.type === 'recheck' && record.results.find((one) => one.id === id)
    if (!result || !standing) continue
    const { status, reason, before, after } = result
    const heir = seen.get(result.successor ?? '')
    if (heir) {
      id = heir.finding.id
      const { finding, sighting } = heir
      standing = {
        status: 'still-there',
        reason: `it has moved, and is now ${id}`,
        finding,
        sighting,
        before,
        after,
        at,
      }
    } else if (at >= since || isClosed(result)) {
      const told = status === 'fixed' || status === 'not-exercised' ? status : 'still-there'
      standing = { ...standing, status: told, reason, before, after, at }
    }
  }
  return standing
}
