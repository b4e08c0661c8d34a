import type { CallGroup } from '../../model/call.js'
import type { RequestRecord } from '../../model/request.js'
import { plural, truncate } from '../../text/format.js'

/**
 * Whether a shape ran once per item. A loop over chunks changes its list on every turn, and perhaps
 * a timestamp with it, so items count only as far as they outnumber the lists.
 */
export function runsPerItem(group: CallGroup, threshold: number): boolean {
  return !group.ignored && group.items / Math.max(1, group.batches) >= threshold
}

/** The read whose rows the loop most likely walks: it ended earlier, and had enough of them. */
export function likelyParent(request: RequestRecord, loop: CallGroup): CallGroup | undefined {
  const fit = (query: CallGroup): number =>
    (query.rows === loop.count ? 2 : 0) + (query.count === 1 ? 1 : 0)
  return request.queries
    .filter(
      (query) =>
        query.operation === 'SELECT' &&
        query.firstEndMs <= loop.firstStartMs &&
        query.rows >= loop.items &&
        query.rows > query.count,
    )
    .sort((a, b) => fit(b) - fit(a) || b.firstEndMs - a.firstEndMs)[0]
}

export function describeParent(parent: CallGroup | undefined): string[] {
  if (!parent) return []
  return [`Likely once per row of: ${truncate(parent.text, 240)} (${plural(parent.rows, 'row')})`]
}
