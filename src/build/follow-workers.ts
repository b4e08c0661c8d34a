import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { App } from '../model/app.js'
import { guarded, notice } from '../platform/notices.js'
import type { BuildOptions } from './options.js'
import { summariseBuild } from './summary.js'
import { readWorkerLogs } from './worker-log.js'
import { preloadInWorkers } from './worker-start.js'

/** Puts the agent into each worker that starts from now on, and ends the build with a summary. */
export function followWorkers(
  app: App,
  routes: string[],
  options: BuildOptions,
  beforeFirst: () => void,
): void {
  // New for each build, so that no earlier one adds to the count.
  const folder = mkdtempSync(join(tmpdir(), 'next-checkup-build-'))
  const started = preloadInWorkers({ app, folder }, beforeFirst)
  const onlyCompiles = process.argv.some((word) => /(^|=)compile$/.test(word))

  // Only an exit handler prints last, and after a failure too.
  process.once(
    'exit',
    guarded('The build summary', (code: number) => {
      try {
        if (code === 0 && started() === 0 && !onlyCompiles) {
          notice("Next's build workers were not reached, so no page was checked. Please report it.")
        }
        const logs = readWorkerLogs(folder)
        const passed = summariseBuild({ app, routes, options, logs, failed: code !== 0 })
        if (!passed) process.exitCode = code || 1
      } finally {
        rmSync(folder, { recursive: true, force: true })
      }
    }),
  )
}
