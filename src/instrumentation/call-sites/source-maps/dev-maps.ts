// In dev, Node has the map of the code that is running; the file on disk may be newer.
import { fs, Module } from '../../../platform/builtins.js'
import { pathOf, type Frame } from '../frames.js'
import { originOf, type Origin, type SourceMap } from './mappings.js'

/** Node makes a new object for a map when its code is loaded again. */
const known = new WeakMap<object, Map<string, Origin | undefined>>()

/** For a dev server that was started without source maps. */
function readMap(file: string): SourceMap | undefined {
  try {
    return JSON.parse(fs.readFileSync(`${pathOf(file)}.map`, 'utf8')) as SourceMap
  } catch {
    return undefined
  }
}

export function devOriginOf({ file, line, column }: Frame): Origin | undefined {
  const loaded = Module.findSourceMap(file)
  if (!loaded) {
    const map = readMap(file)
    return map && originOf(map, line - 1, column - 1)
  }
  const origins = known.get(loaded) ?? new Map<string, Origin | undefined>()
  const key = `${line}:${column}`
  known.set(loaded, origins)
  if (!origins.has(key))
    origins.set(key, originOf(loaded.payload as SourceMap, line - 1, column - 1))
  return origins.get(key)
}
