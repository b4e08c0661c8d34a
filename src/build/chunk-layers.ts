import { existsSync, readFileSync } from 'node:fs'
import { basename, join, relative, sep } from 'node:path'
import type { App } from '../model/app.js'
import { CONSTRUCTIONS_KEY } from '../model/construction-site.js'
import type { Entry } from './entries.js'

/** Client components render on the server from chunks that only the page's client manifest names. */
function isSsrChunk({ file, layer }: Entry, chunk: string): boolean {
  const names = (list: string): boolean =>
    existsSync(list) && readFileSync(list).includes(`${basename(chunk)}"`)
  return (
    layer === 'rsc' && names(file.replace(/\.js$/, '_client-reference-manifest.js')) && !names(file)
  )
}

/**
 * Turbopack tells a loader no layer, and numbers its modules in production. But a chunk holds one
 * layer, which shows in the entries that load it.
 */
export function chunkLayers({ distDir }: App, entries: Entry[]): Record<string, string> {
  const layers: Record<string, string> = {}
  if (existsSync(join(distDir, 'server/webpack-runtime.js'))) return layers
  const seen = new Set<string>()
  for (const entry of entries) {
    for (const chunk of entry.chunks) {
      if (seen.has(chunk)) continue
      seen.add(chunk)
      if (!existsSync(chunk) || !readFileSync(chunk).includes(CONSTRUCTIONS_KEY)) continue
      layers[relative(distDir, chunk).replaceAll(sep, '/')] = isSsrChunk(entry, chunk)
        ? 'ssr'
        : entry.layer
    }
  }
  return layers
}
