// A request with less data stays under a rule's threshold. These tell that from a fix, by what the
// request still does. Each gives the reason why its finding is still there, or nothing.
import { LOOP_ITEMS, type CallGroup } from '../../model/call.js'
import { plural } from '../../text/format.js'
import type { Finding } from '../../model/finding.js'

export interface Comparison {
  finding: Finding
  /** Its statement in the request that showed it, and in this one. */
  was: CallGroup
  now: CallGroup
  /** The runs of that statement that findings account for, then and now. */
  explained: [then: number, now: number]
}

type Remains = (comparison: Comparison) => string | undefined

const loop: Remains = ({ was, now, explained }) => {
  // The statement may also run outside the loop, as it did before.
  const turns = now.count - explained[1] - Math.max(0, was.count - explained[0])
  const isBatched = now.batches > 0 && now.items < 2 * now.batches
  return turns > 0 && !isBatched
    ? `its call still runs for each item, ${plural(turns, 'time')} with this data`
    : undefined
}

const duplicate: Remains = ({ finding, now }) =>
  finding.loop && now.duplicates > 1
    ? `its loop still repeats the call, ${now.duplicates} times with this data`
    : undefined

export const REMAINS: Record<string, Remains | undefined> = {
  'n-plus-one-query': loop,
  'n-plus-one-fetch': loop,
  'duplicate-query': duplicate,
  'duplicate-fetch': duplicate,
  'unbounded-query': ({ finding, now }) =>
    now.rows < (finding.count ?? 0) ? 'the read still has no limit, only fewer rows' : undefined,
  'slow-query': ({ was, now }) =>
    now.slowestMs > was.slowestMs / 2 ? 'the statement takes over half as long' : undefined,
}

/** For a finding about the request as a whole: a loop of the earlier one that merely has fewer turns. */
export function stillLoops(before: CallGroup[], after: CallGroup[]): boolean {
  const loops = new Set(before.filter(({ items }) => items >= LOOP_ITEMS).map(({ text }) => text))
  return after.some(({ text, items }) => items > 1 && loops.has(text))
}
