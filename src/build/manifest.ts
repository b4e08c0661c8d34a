import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import type { App } from '../model/app.js'
import { decodeText } from '../model/decode.js'
import { MANIFEST_FILE, type Manifest } from '../model/manifest.js'
import { messageOf } from '../model/text.js'
import { brokenVercelConfig, VERCEL_CONFIG_FILES } from '../model/vercel-config.js'
import type { VercelConfig } from '../model/vercel-config.js'
import { chunkLayers } from './chunk-layers.js'
import { sourceFileOf, type Entry } from './entries.js'

async function vercelConfigOf({ dir }: App): Promise<VercelConfig | undefined> {
  const file = VERCEL_CONFIG_FILES.find((name) => existsSync(join(dir, name)))
  if (!file) return undefined
  // Three parsers, which most apps have no need of.
  const { parseVercelFile } = await import('../detectors/source/vercel-file.js')
  try {
    return parseVercelFile(file, decodeText(readFileSync(join(dir, file))))
  } catch (error) {
    return brokenVercelConfig(file, messageOf(error))
  }
}

/** Writes the manifest, and returns its path. */
export async function writeManifest(app: App, entries: Entry[]): Promise<string> {
  const routes = entries.flatMap((entry) =>
    entry.route ? [[entry.route, { file: sourceFileOf(app, entry) }] as const] : [],
  )
  const manifest: Manifest = {
    version: 1,
    vercel: await vercelConfigOf(app),
    routes: Object.fromEntries(routes),
    layers: chunkLayers(app, entries),
  }
  const file = join(app.distDir, MANIFEST_FILE)
  writeFileSync(file, JSON.stringify(manifest))
  return file
}
