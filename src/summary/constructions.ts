import { worstCause, type ConstructionRecord } from '../model/singleton-records.js'

/** Adds up the last records that several processes made of one site. */
function mergeConstructions(records: ConstructionRecord[]): ConstructionRecord {
  const perWorker = records.flatMap((record) => record.perWorker).sort((a, b) => b - a)
  const constructions = perWorker.reduce((sum, count) => sum + count, 0)
  const perLayer = new Map<string, number>()
  for (const [layer, count] of records.flatMap((record) => Object.entries(record.perLayer))) {
    perLayer.set(layer, (perLayer.get(layer) ?? 0) + count)
  }
  const most = (pick: (record: ConstructionRecord) => number): number =>
    records.reduce((highest, record) => Math.max(highest, pick(record)), 0)
  const floor = perWorker.length > 1 ? 'worker' : undefined
  return {
    ...records.at(-1)!,
    constructions,
    added: constructions,
    perWorker,
    perLayer: Object.fromEntries([...perLayer].sort(([a], [b]) => a.localeCompare(b))),
    cause: worstCause([floor, ...records.map((record) => record.cause)]),
    copies: most((record) => record.copies),
    leakingRequests: most((record) => record.leakingRequests),
    isPart: records.some((record) => record.isPart) || undefined,
    route: records.findLast((record) => record.route)?.route,
  }
}

/** The last record of each site in each process, merged by site, most constructed first. */
export function constructionsBySite(
  entries: { writer: { id: string }; record: { type: string } }[],
): ConstructionRecord[] {
  const sites = new Map<string, Map<string, ConstructionRecord>>()
  for (const { writer, record } of entries) {
    if (!isConstruction(record)) continue
    sites.set(record.site, (sites.get(record.site) ?? new Map()).set(writer.id, record))
  }
  return Array.from(sites.values(), (byWriter) => mergeConstructions([...byWriter.values()])).sort(
    (a, b) => b.constructions - a.constructions || a.site.localeCompare(b.site),
  )
}

function isConstruction(record: { type: string }): record is ConstructionRecord {
  return record.type === 'construction'
}
