// Turns timed loads into the names that the user knows: packages and the app's own files.
import type { App } from '../../model/app.js'
import type { ImportTime } from '../../model/timing-records.js'
import { fs, path } from '../../platform/builtins.js'
import { packageOf, readMap, sourcePath } from '../locations/locator.js'
import { originsBetween, type SourceMap } from '../locations/mappings.js'
import type { Load } from './imports.js'

const MAX_IMPORTS = 10
const MIN_MS = 5
/** A bundled module has to be this slow to be worth reading a source map for. */
const MIN_BUNDLED_MS = 20

/** Lines that start at the margin and do work, as opposed to declaring something. */
const TOP_LEVEL_LOOP = /^(while|for|do)\b/gm
const TOP_LEVEL_CALL =
  /^(?:(?:export )?(?:const|let|var) [^=\n]+= *)?(?:await |new )?(?!function|async|if|import|require)[\w$.]+\(/gm

/** How likely a source is to be where a merged module's time went. */
function weightOf(content: string, isPackage: boolean): number {
  const count = (pattern: RegExp): number => content.match(pattern)?.length ?? 0
  return (
    count(TOP_LEVEL_LOOP) * 20 + count(TOP_LEVEL_CALL) + (isPackage ? content.length / 5000 : 0)
  )
}

function nameOfFile(app: App, file: string): string {
  return packageOf(file) ?? path.relative(app.dir, file).replaceAll(path.sep, '/')
}

function positionAt(text: string, offset: number): [line: number, column: number] {
  const before = text.slice(0, offset)
  return [before.split('\n').length - 1, offset - before.lastIndexOf('\n') - 1]
}

/** Bundlers merge modules into one function, so there may be several. The likeliest is first. */
function sourcesOf(app: App, { source, factory }: Load, map: SourceMap): string[] {
  const text = fs.readFileSync(source, 'utf8')
  const code = String(factory)
  const offset = text.indexOf(code)
  if (offset < 0) return []
  const weights = new Map<string, number>()
  for (const origin of originsBetween(
    map,
    positionAt(text, offset),
    positionAt(text, offset + code.length),
  )) {
    const file = sourcePath(origin.source, source, app)
    if (!file || packageOf(file) === 'next' || file.includes('.next-internal')) continue
    const name = nameOfFile(app, file)
    weights.set(
      name,
      (weights.get(name) ?? 0) + weightOf(origin.content ?? '', Boolean(packageOf(file))),
    )
  }
  const ranked = [...weights].sort((a, b) => b[1] - a[1])
  return ranked.filter(([, weight], index) => index === 0 || weight > 0).map(([name]) => name)
}

/** The slowest, slowest first. */
export function nameImports(app: App, loads: Load[]): ImportTime[] {
  const maps = new Map<string, SourceMap | undefined>()
  const byName = new Map<string, ImportTime>()

  function namesOf(load: Load): string[] {
    const { kind, source, ms } = load
    // Turbopack adds a hash to the name of an external package.
    if (kind === 'esm') return [packageOf(`node_modules/${source}`)!.replace(/-[\da-f]{16}$/, '')]
    if (kind === 'cjs')
      return source.startsWith(app.distDir) && !packageOf(source) ? [] : [nameOfFile(app, source)]
    if (ms < MIN_BUNDLED_MS) return []
    if (!maps.has(source)) maps.set(source, readMap(source, app))
    const map = maps.get(source)
    if (!map) return [nameOfFile(app, source)]
    const sources = sourcesOf(app, load, map)
    return sources.length > 0 ? sources : ['next']
  }

  for (const load of loads) {
    const [name, ...mergedWith] = namesOf(load)
    if (name === undefined) continue
    const known = byName.get(name) ?? { name, ms: 0, kind: load.kind }
    if (load.ms > known.ms) {
      known.kind = load.kind
      known.mergedWith = mergedWith.length > 0 ? mergedWith.slice(0, 5) : undefined
    }
    known.ms += load.ms
    byName.set(name, known)
  }
  return [...byName.values()]
    .filter(({ ms }) => ms >= MIN_MS)
    .sort((a, b) => b.ms - a.ms)
    .slice(0, MAX_IMPORTS)
}
