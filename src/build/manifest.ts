import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import type { App } from '../model/app.js'
import { MANIFEST_FILE, type Manifest } from '../hosts/manifest.js'
import { notice } from '../platform/notices.js'
import { sourceFileOf } from '../platform/source-file.js'
import { chunkLayers } from './chunk-layers.js'
import type { Entry } from './entries.js'
import { vercelConfigIn } from './vercel.js'

/** Writes the manifest, and returns its path. */
export function writeManifest(app: App, entries: Entry[]): string {
  const routes = entries.flatMap((entry) =>
    entry.route ? [[entry.route, { file: sourceFileOf(app.dir, entry.name) }] as const] : [],
  )
  const manifest: Manifest = {
    version: 1,
    vercel: vercelConfigIn(app.dir),
    netlifyContext: process.env.NETLIFY ? process.env.CONTEXT : undefined,
    routes: Object.fromEntries(routes),
    layers: chunkLayers(app, entries),
  }
  for (const { message, fix } of manifest.vercel?.problems ?? []) notice(`${message}. ${fix}`)
  const file = join(app.distDir, MANIFEST_FILE)
  writeFileSync(file, JSON.stringify(manifest))
  return file
}
