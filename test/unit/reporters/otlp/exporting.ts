// A real reporter and real collectors, in one process.
import { onTestFinished, vi } from 'vitest'
import { startReceiver } from '../../../../scripts/otlp-receiver.js'
import type { Phase } from '../../../../src/model/app.js'
import type { OtlpOptions } from '../../../../src/reporters/otlp/settings.js'

export async function collector(tls?: object) {
  const receiver = await startReceiver(tls)
  onTestFinished(() => receiver.stop() as Promise<void>)
  const sent = (signal: string) =>
    receiver.attempts.filter(({ path }: any) => path.endsWith(signal))
  return { ...receiver, sent }
}

export async function exporter(
  options: OtlpOptions,
  env: Record<string, string> = {},
  phase: Phase = 'production',
) {
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value)
  onTestFinished(() => void vi.unstubAllEnvs())
  // A notice is given once in a process.
  vi.resetModules()
  const { notice, sendNoticesTo } = await import('../../../../src/platform/notices.js')
  const { otlpSettings } = await import('../../../../src/reporters/otlp/settings.js')
  const { createOtlpReporter } = await import('../../../../src/reporters/otlp/reporter.js')
  const notices: string[] = []
  sendNoticesTo((text) => notices.push(text))
  const reporter = createOtlpReporter(
    { phase, dir: import.meta.dirname, distDir: '.next' },
    otlpSettings({ protocol: 'http/json', ...options }, process.env, notice)!,
    () => [{ system: 'postgresql', used: 1, idle: 2, max: 4, waiting: 0 }],
  )
  const finding = { rule: 'slow-query', severity: 'warn', fix: 'Mend it.', occurrences: 1 } as const
  return {
    ...reporter,
    notices,
    /** A request with one new finding. */
    request(route = '/a') {
      const record = { type: 'request', route, queries: [], querySteps: [], queryCount: 0 }
      reporter.receive({ ...record, replayedCount: 0 } as any, [
        { ...finding, route, message: route },
      ])
    },
    cronRun() {
      const run = { route: '/job', job: '/job', run: 1, startedAt: 1, durationMs: 5, outcome: 'ok' }
      reporter.receive({ type: 'cron-end', ...run, schedules: ['0 9 * * 1-5'] } as any, [])
    },
  }
}

/** Exports one request. */
export async function exportOnce(...args: Parameters<typeof exporter>) {
  const agent = await exporter(...args)
  agent.request()
  await agent.flush()
  return agent
}
