import { resolve } from 'node:path'
import type { App } from '../model/app.js'
import { describeFault, guarded, notice } from '../platform/notices.js'
import { prepareBailouts } from './bailouts.js'
import { deployWithAgent } from './deployment.js'
import { readEntries } from './entries.js'
import { followWorkers } from './follow-workers.js'
import { writeLineIndex, type WrittenIndex } from './line-index.js'
import { writeManifest } from './manifest.js'
import type { CompileMetadata } from './next-config.js'
import type { BuildOptions } from './options.js'

/** Never throws: a fault of ours does not fail the app's build. */
export function afterCompile(metadata: CompileMetadata, options: BuildOptions): void {
  const dir = resolve(metadata.projectDir)
  const app: App = { phase: 'build', dir, distDir: resolve(dir, metadata.distDir) }
  let index: WrittenIndex | undefined
  const writeIndex = guarded('Writing the line index', () => {
    if (options.sourceMaps === false || index?.isCurrent()) return
    index = writeLineIndex(app)
    deployWithAgent(app, index.file)
  })
  try {
    const entries = readEntries(app)
    const routes = entries.flatMap(({ route }) => route ?? [])
    // The hook of a wrapper outside ours runs later. It may rewrite the chunks, as Sentry's does,
    // or delete their maps. So the index is written now, and checked once all hooks have run.
    followWorkers(app, routes, options, writeIndex)
    deployWithAgent(app, writeManifest(app, entries))
    prepareBailouts(app, routes)
    writeIndex()
  } catch (error) {
    notice(`The build is not checked in full: ${describeFault(error)}`)
  }
}
