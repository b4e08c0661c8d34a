import { resolve } from 'node:path'
import type { App } from '../model/app.js'
import { describeFault, notice } from '../platform/notices.js'
import { deployWithServer } from './deployment.js'
import { readEntries } from './entries.js'
import { writeManifest } from './manifest.js'
import type { CompileMetadata } from './next-config.js'
import type { BuildOptions } from './options.js'

/** Never rejects: a fault of ours does not fail the app's build. */
export async function afterCompile(
  metadata: CompileMetadata,
  options: BuildOptions,
): Promise<void> {
  const dir = resolve(metadata.projectDir)
  const app: App = { phase: 'build', dir, distDir: resolve(dir, metadata.distDir) }
  try {
    const entries = readEntries(app)
    deployWithServer(entries, await writeManifest(app, entries), options.sourceMaps ?? true)
  } catch (error) {
    notice(`The manifest could not be written or deployed: ${describeFault(error)}`)
  }
}
