import { spawnSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'
import type { App } from '../model/app.js'
import { notice } from '../platform/notices.js'
import { otlpSettings, type OtlpSettings } from '../reporters/otlp/settings.js'
import type { Delivery } from '../reporters/reporter.js'
import type { BuildOptions } from './options.js'

const TIMEOUT_MS = 15_000

export interface BuildExport {
  app: App
  settings: OtlpSettings
  deliveries: Delivery[]
}

/** In a process of its own, because an exit handler cannot wait for the network. */
export function exportBuild(app: App, options: BuildOptions, deliveries: Delivery[]): void {
  const settings = otlpSettings(options.otlp, process.env, notice)
  if (!settings) return
  const { error } = spawnSync(
    process.execPath,
    [fileURLToPath(new URL('send.js', import.meta.url))],
    {
      input: JSON.stringify({ app, settings, deliveries } satisfies BuildExport),
      stdio: ['pipe', 'inherit', 'inherit'],
      timeout: TIMEOUT_MS,
    },
  )
  if (error)
    notice(`The build's summary was not exported (${(error as NodeJS.ErrnoException).code}).`)
}
