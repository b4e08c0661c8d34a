import type { RequestRecord } from '../../model/request.js'
import type { ColdStartPhases, CronUsage } from '../../model/timing-records.js'
import { now } from '../../platform/clock.js'

const MAX_CALLS = 3
const SAMPLE_MS = 1000

export interface Meter {
  read(request: RequestRecord, coldStart: ColdStartPhases | undefined): CronUsage
  stop(): void
}

/** Measures a run from `startedAt`, a reading of `now`. */
export function startMeter(startedAt: number): Meter {
  const cpuBefore = process.cpuUsage()
  const peakBefore = process.resourceUsage().maxRSS
  let sampled = 0
  const sample = (): void => void (sampled = Math.max(sampled, process.memoryUsage.rss()))
  const timer = setInterval(sample, SAMPLE_MS).unref()
  sample()

  return {
    stop: () => clearInterval(timer),
    read({ queries, fetches, queryCount, queryMs, fetchCount, fetchMs }, coldStart) {
      sample()
      const { user, system } = process.cpuUsage(cpuBefore)
      // The system's own peak misses nothing, but is this run's only if it rose meanwhile.
      const { maxRSS } = process.resourceUsage()
      const groups = [...queries, ...fetches]
        .sort((a, b) => b.waitedMs - a.waitedMs)
        .slice(0, MAX_CALLS)
      const durationMs = now() - startedAt
      const { bootMs = 0, registerMs = 0, loadMs = 0, connectMs = 0 } = coldStart ?? {}
      return {
        durationMs,
        coldStartMs: Math.min(durationMs, loadMs + connectMs),
        bootMs: bootMs + registerMs,
        queryCount,
        queryMs,
        fetchCount,
        fetchMs,
        cpuMs: (user + system) / 1000,
        peakMemoryMb: Math.round(Math.max(sampled / 1024, maxRSS > peakBefore ? maxRSS : 0) / 1024),
        calls: groups.map((group) => ({
          text: group.text,
          count: group.count,
          items: group.ignored ? 1 : Math.floor(group.items / Math.max(1, group.batches)),
          waitedMs: group.waitedMs,
        })),
        callSite: groups.find((group) => group.callSite)?.callSite,
      }
    },
  }
}
