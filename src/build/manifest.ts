import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { exportsOf } from '../analysis/route-config.js'
import { readCaching } from '../instrumentation/next/segments.js'
import type { App } from '../model/app.js'
import { MANIFEST_FILE, type Manifest, type ManifestRoute } from '../hosts/manifest.js'
import { notice } from '../platform/notices.js'
import { sourceFileOf } from '../platform/source-file.js'
import { chunkLayers } from './chunk-layers.js'
import type { Entry } from './entries.js'
import { vercelConfigIn } from './vercel.js'

function routeOf({ dir }: App, { name }: Entry): ManifestRoute {
  const caching = name.startsWith('app/') ? readCaching(dir, name, exportsOf) : undefined
  return { file: sourceFileOf(dir, name), revalidation: caching?.revalidation }
}

/** Writes the manifest, and returns its path. */
export function writeManifest(app: App, entries: Entry[]): string {
  const routes = entries.flatMap((entry) =>
    entry.route ? [[entry.route, routeOf(app, entry)] as const] : [],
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
