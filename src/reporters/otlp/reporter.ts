import type { App } from '../../model/app.js'
import type { PoolUse } from '../../model/pool-use.js'
import { epochOf, now } from '../../platform/clock.js'
import { describeFault, notice } from '../../platform/notices.js'
import { isLogged, type Reporter } from '../reporter.js'
import type * as ExportersModule from './exporters.js'
import { Measurements } from './measurements.js'
import type { LoggedFinding } from './payloads.js'
import type { OtlpSettings, Signal } from './settings.js'

/** Findings that wait for a collector. Beyond it the oldest are dropped. */
const MAX_WAITING = 500
/** What is rare is sent this soon, and does not wait for the interval. */
const PROMPT_MS = 1000
/** After a failure, nothing is sent for this long. */
const PAUSE_MS = 5000

export function createOtlpReporter(
  app: App,
  settings: OtlpSettings,
  poolUse: () => PoolUse[],
): Reporter {
  const measurements = new Measurements()
  let waiting: LoggedFinding[] = []
  let exporters: Promise<ExportersModule.Exporters> | undefined
  let sending: Promise<void> | undefined
  let following: Promise<void> | undefined
  let prompt: NodeJS.Timeout | undefined
  let pausedUntil = 0
  let hasNews = false

  function fail(signal: Signal, { cause }: ExportersModule.Refusal): void {
    pausedUntil = now() + PAUSE_MS
    hasNews = true
    sendIn(PAUSE_MS + 10)
    const { origin } = new URL(settings.destinations[signal]!.url)
    notice(
      `The OTLP collector at ${origin} takes nothing: ${cause}. Export resumes when it is back.`,
    )
  }

  async function send(): Promise<void> {
    if (!hasNews || now() < pausedUntil) return
    const to = await (exporters ??= import('./exporters.js').then(({ createExporters }) =>
      createExporters(app, settings),
    ))
    const findings = waiting
    waiting = []
    hasNews = false
    measurements.takeLevels(poolUse(), to.longestGapMsOf)
    const [ofMetrics, ofLogs] = await Promise.all([
      to.sendMetrics(Object.values(measurements.metrics)),
      to.sendLogs(findings),
    ])
    if (ofLogs && !ofLogs.isFinal) waiting = [...findings, ...waiting].slice(-MAX_WAITING)
    if (ofMetrics) fail('metrics', ofMetrics)
    if (ofLogs) fail('logs', ofLogs)
  }

  /** One export runs at a time, and all who ask meanwhile share the next. */
  function flush(): Promise<void> {
    if (sending) {
      return (following ??= sending.then(() => {
        following = undefined
        return flush()
      }))
    }
    sending = send()
      .catch((error: unknown) => notice(`OTLP export failed: ${describeFault(error)}`, 'otlp'))
      .finally(() => (sending = undefined))
    return sending
  }

  function sendIn(ms: number): void {
    clearTimeout(prompt)
    prompt = setTimeout(() => {
      prompt = undefined
      void flush()
    }, ms).unref()
  }

  setInterval(() => {
    // A series that is not sent again goes stale in the backend.
    hasNews ||= exporters !== undefined
    void flush()
  }, settings.intervalMs).unref()

  return {
    name: 'OTLP export',
    flush,
    receive(record, findings) {
      measurements.take(record, findings)
      hasNews = true
      let isRare = record.type !== 'request'
      for (const finding of findings) {
        if (!isLogged(finding) || !settings.destinations.logs) continue
        isRare = true
        const spanId = record.type === 'request' ? record.spanId : undefined
        if (waiting.push({ finding, at: epochOf(now()), spanId }) > MAX_WAITING) {
          waiting.shift()
          notice(
            `More than ${MAX_WAITING} findings wait for the OTLP collector. The oldest are dropped; metrics still count them.`,
          )
        }
      }
      // A kill gives no warning.
      if (record.type === 'cron-start' || record.type === 'cron-warning') void flush()
      else if (isRare && !prompt) sendIn(PROMPT_MS)
    },
  }
}
