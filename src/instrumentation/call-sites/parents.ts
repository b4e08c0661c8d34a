// Chooses the read that feeds a loop, among those that hold its values.
import type { Sample, Source } from '../../model/evidence.js'

/** Of a loop's executions. A row may have been changed, or lie beyond the rows that are kept. */
const MIN_FED_SHARE = 0.9

const plain = (name: string | undefined): string =>
  name?.toLowerCase().replace(/[^a-z\d]/g, '') ?? ''

/** `customer_id` and `customers` */
function refersTo(column: string | undefined, table: string | undefined): boolean {
  const stem = plain(column).replace(/y?id$/, '')
  return stem !== '' && plain(column).endsWith('id') && plain(table).startsWith(stem)
}

export interface Looped {
  table?: string
  varyingColumn?: string
  /** Those of the whole request. */
  tables: string[]
}

/** Whether the names speak for the match (1), against it (-1), or say nothing. */
function affinity({ column, table }: Source, loop: Looped): number {
  const [from, to] = [plain(column), plain(loop.varyingColumn)]
  if (from === 'id' && to === 'id') return table === loop.table ? 1 : -1
  if (from === 'id' && refersTo(loop.varyingColumn, table)) return 1
  if ((from !== '' && from === to) || refersTo(column, loop.table)) return 1
  return to === 'id' && loop.tables.some((other) => refersTo(column, other)) ? -1 : 0
}

/** `undefined` where none fits, or two fit equally well. */
export function parentOf(
  samples: Sample[],
  count: number,
  sources: Source[],
  loop: Looped,
): (Source & { isLikely: boolean }) | undefined {
  const items = new Set(samples.map(({ item }) => item)).size
  const fed = sources.map(() => 0)
  for (const { fedBy = [] } of samples) for (const index of fedBy) fed[index]!++
  const ranked = sources
    .flatMap((source, index) => {
      const names = affinity(source, loop)
      // A read that runs about as often is part of the same loop.
      const isBefore = source.firstEndMs <= samples[0]!.startMs && source.count * 2 <= count
      // Small numbers are found in any table, so they must be most of this one's.
      const isChance =
        source.isSerial &&
        (names < 0 || (names === 0 && items * 2 < source.distinct && count < source.distinct))
      if (items < 2 || !isBefore || isChance || fed[index]! < samples.length * MIN_FED_SHARE)
        return []
      const fit = (source.rows === count ? 2 : 0) + (source.distinct === items ? 1 : 0)
      // A few ids of a table are among its rows, wherever the loop has them from.
      const isLikely = (source.isSerial && names <= 0) || items * 2 < source.distinct
      return { source, rank: (names > 0 ? 4 : 0) + fit, isLikely }
    })
    .sort((a, b) => b.rank - a.rank)
  const [best] = ranked
  const rival = ranked.find(({ source }) => source.text !== best?.source.text)
  return best && rival?.rank !== best.rank ? { ...best.source, isLikely: best.isLikely } : undefined
}
