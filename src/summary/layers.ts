import type { JournalEntry } from '../model/journal.js'

/** One way in which the app reaches its data. */
export interface LayerSummary {
  /** The driver of its calls, or its name in its notice. */
  driver: string
  /** As OpenTelemetry's `db.system.name`, or `http`. A notice may not tell it. */
  system?: string
  /** `partly`: calls were seen, and a notice says that others may not be. */
  observed: 'yes' | 'partly' | 'no'
  calls: number
  /** Routes that made those calls. */
  routes: number
  notice?: string
}

type Seen = Pick<LayerSummary, 'driver' | 'system' | 'calls'> & { routes: Set<string> }

/** The first release named no driver for a fetch. */
const FETCH = { driver: 'fetch', system: 'http' }

function seenIn(entries: JournalEntry[]): Seen[] {
  const layers = new Map<string, Seen>()
  for (const { record } of entries) {
    if (record.type !== 'request') continue
    const { queries, fetches = [] } = record
    for (const call of [...queries, ...fetches]) {
      const { driver, system } = !call.driver && fetches.includes(call) ? FETCH : call
      if (typeof driver !== 'string' || typeof system !== 'string') continue
      const key = `${driver} ${system}`
      const layer = layers.get(key) ?? { driver, system, calls: 0, routes: new Set() }
      layer.calls += Number(call.count) || 0
      layer.routes.add(record.route)
      layers.set(key, layer)
    }
  }
  return [...layers.values()]
}

/** The layers that made calls, the busiest first, and then those that only a notice tells of. */
export function summariseLayers(entries: JournalEntry[]): LayerSummary[] {
  const doubts = new Map(
    entries.flatMap(({ record }) =>
      record.type === 'unobserved' ? [[record.driver, record]] : [],
    ),
  )
  const seen = seenIn(entries)
    .sort((a, b) => b.calls - a.calls || a.driver.localeCompare(b.driver))
    .map(({ driver, system, calls, routes }): LayerSummary => {
      const notice = doubts.get(driver)?.notice
      return {
        driver,
        system,
        observed: notice ? 'partly' : 'yes',
        calls,
        routes: routes.size,
        notice,
      }
    })
  const unseen = [...doubts.values()]
    .filter(({ driver }) => !seen.some((layer) => layer.driver === driver))
    .map(({ driver, system, notice }): LayerSummary => {
      return { driver, system, observed: 'no', calls: 0, routes: 0, notice }
    })
  return [...seen, ...unseen]
}
