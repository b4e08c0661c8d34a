import { existsSync, readFileSync } from 'node:fs'
import { basename, join, relative, sep } from 'node:path'
import type { App } from '../model/app.js'
import { CONSTRUCTIONS_KEY } from '../model/construction-site.js'
import type { Entry } from './entries.js'

/** The part of a page's manifest that lists the chunks in which its client components render. */
function ssrChunkList({ file }: Entry): string {
  const manifest = file.replace(/\.js$/, '_client-reference-manifest.js')
  const text = existsSync(manifest) ? readFileSync(manifest, 'utf8') : ''
  const start = text.indexOf('"ssrModuleMapping"')
  return start < 0 ? '' : text.slice(start, text.indexOf('"rscModuleMapping"', start))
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
      const isSsr = entry.layer === 'rsc' && ssrChunkList(entry).includes(`/${basename(chunk)}"`)
      layers[relative(distDir, chunk).replaceAll(sep, '/')] = isSsr ? 'ssr' : entry.layer
    }
  }
  return layers
}
