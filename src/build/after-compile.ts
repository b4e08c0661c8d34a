import { resolve } from 'node:path'
import type { App } from '../model/app.js'
import { describeFault, notice } from '../platform/notices.js'
import { deployWithAgent } from './deployment.js'
import { readEntries } from './entries.js'
import { followWorkers } from './follow-workers.js'
import { writeLineIndex } from './line-index.js'
import { writeManifest } from './manifest.js'
import type { CompileMetadata } from './next-config.js'
import type { BuildOptions } from './options.js'

/** Never throws: a fault of ours does not fail the app's build. */
export function afterCompile(metadata: CompileMetadata, options: BuildOptions): void {
  const dir = resolve(metadata.projectDir)
  const app: App = { phase: 'build', dir, distDir: resolve(dir, metadata.distDir) }
  try {
    const entries = readEntries(app)
    followWorkers(
      app,
      entries.flatMap(({ route }) => route ?? []),
      options,
    )
    const lines = options.sourceMaps === false ? [] : [writeLineIndex(app)]
    deployWithAgent(entries, [writeManifest(app, entries), ...lines])
  } catch (error) {
    notice(`The build is not checked in full: ${describeFault(error)}`)
  }
}
