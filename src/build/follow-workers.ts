import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import type { App } from '../model/app.js'
import { guarded } from '../platform/notices.js'
import type { BuildOptions } from './options.js'
import { summariseBuild } from './summary.js'
import { readWorkerLogs } from './worker-log.js'
import type { WorkerSettings } from './worker.js'

/** Puts the agent into each worker that starts from now on, and ends the build with a summary. */
export function followWorkers(app: App, routes: string[], options: BuildOptions): void {
  // New for each build, so that no earlier one adds to the count.
  const folder = mkdtempSync(join(tmpdir(), 'next-checkup-build-'))
  const preload = fileURLToPath(new URL('preload.cjs', import.meta.url))
  const { env } = process
  env.__NEXT_CHECKUP_BUILD = JSON.stringify({ app, folder } satisfies WorkerSettings)
  env.NODE_OPTIONS = `${env.NODE_OPTIONS ?? ''} --require ${JSON.stringify(preload)}`.trim()

  // Only an exit handler prints last, and after a failure too.
  process.once(
    'exit',
    guarded('The build summary', (code: number) => {
      try {
        const logs = readWorkerLogs(folder)
        const passed = summariseBuild({ app, routes, options, logs, failed: code !== 0 })
        if (!passed) process.exitCode = code || 1
      } finally {
        rmSync(folder, { recursive: true, force: true })
      }
    }),
  )
}
