import type { App } from '../../model/app.js'
import { path } from '../../platform/builtins.js'
import { pathOf, type Frame } from '../call-sites/frames.js'
import { readManifest } from '../next/manifest.js'

/** The bundlers' names for a layer, and ours. */
const NAMES: [RegExp, string][] = [
  [/^(app-)?rsc$|^action-browser$/, 'rsc'],
  [/^app-ssr$/, 'ssr'],
  [/^app-route$/, 'route'],
  [/^instrument/, 'instrumentation'],
  [/^middleware/, 'proxy'],
  [/^api/, 'api'],
  [/^pages/, 'pages'],
]

function ourName(layer: string): string {
  return NAMES.find(([pattern]) => pattern.test(layer))?.[1] ?? layer
}

/** `hint` is webpack's layer or Turbopack's module id, and `frame` lies in the module's chunk. */
export function layerOf(app: App, hint: unknown, frame: Frame | undefined): string | undefined {
  if (typeof hint === 'string') {
    const inId = / \[([\w-]+)\] \(/.exec(hint)?.[1]
    // Turbopack calls the Pages Router's layer `ssr`.
    return inId === 'ssr' ? 'pages' : ourName(inId ?? hint)
  }
  if (!frame) return undefined
  const inUrl = /^webpack-internal:\/\/\/\(([\w-]+)\)/.exec(frame.file)?.[1]
  if (inUrl) return ourName(inUrl)
  const chunk = path.relative(app.distDir, pathOf(frame.file)).replaceAll(path.sep, '/')
  return readManifest(app)?.layers[chunk]
}
