import type { App } from '../../model/app.js'
import type { Location } from '../../model/finding.js'
import type { CallSite } from '../../model/request.js'
import { decoded } from '../../model/text.js'
import { fs, Module, path } from '../../platform/builtins.js'
import { notice } from '../../platform/notices.js'
import { framesOf, pathOf, type Frame } from './frames.js'
import { originOf, type SourceMap } from './mappings.js'

const MAX_CACHED_FRAMES = 2000
const PACKAGE = /.*node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/
/** Drizzle's source maps point above its own folder, so its name is not in the path. */
const DRIZZLE = /node_modules\/src\/.*session\.ts$/
/** Library code outside `node_modules`: this package when it is linked, and Prisma's generated runtime. */
const NOT_THE_APPS = /\/dist\/(instrumentation|api)\/|\/runtime\/(client|library)\.m?js$/

export interface Located {
  /** The innermost line of the app's own code. */
  location?: Location
  /** The packages between it and the driver. */
  packages: string[]
}

/** Work that pauses after each source map, so that the caller can let the app run in between. */
export type Steps<Result> = Generator<void, Result, void>

/** Runs steps to their end without a pause. */
export function finish<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next()
    if (step.done) return step.value
  }
}

export interface Locator {
  locate(callSite: CallSite): Steps<Located>
  locateFrames(frames: Frame[]): Steps<Located>
}

/** The app's own line, the name of a package, or neither. */
type Place = Location | string | null

export function readMap(file: string, app: App): SourceMap | undefined {
  // In dev, Node has the map of the code that is running; the file on disk may be newer.
  const loaded = app.phase === 'dev' ? Module.findSourceMap(file) : undefined
  if (loaded) return loaded.payload as SourceMap
  try {
    return JSON.parse(fs.readFileSync(`${pathOf(file)}.map`, 'utf8')) as SourceMap
  } catch {
    return undefined
  }
}

/** The package that a path lies in. */
export function packageOf(file: string): string | undefined {
  return PACKAGE.exec(file)?.[1]?.replace('\\', '/')
}

/** Next.js 15 names a file from the root of the workspace, which is the app's folder or one above. */
function inWorkspace(file: string, appDir: string): string {
  const parts = appDir.split(path.sep)
  const roots = parts
    .map((_, index) => parts.slice(0, index + 1).join(path.sep) + path.sep)
    .reverse()
  const candidates = roots.map((root) => path.join(root, file))
  const isInApp = (candidate: string): boolean => candidate.startsWith(appDir + path.sep)
  return (
    candidates.slice(1).find(isInApp) ??
    candidates.find((one) => fs.existsSync(one)) ??
    candidates[0]!
  )
}

/** Turns a source map's name for a file into a path. */
export function sourcePath(source: string, generatedFile: string, app: App): string | undefined {
  if (source.startsWith('file://')) return pathOf(source)
  const webpack = /^webpack:\/\/[^/]*\/(?:[^/]+\/(?=\.\.?\/))?(\.\.?\/[^?]*)/.exec(source)?.[1]
  if (webpack) return path.resolve(app.dir, webpack)
  const turbopack = /^turbopack:\/+\[project\]\/(.*)/.exec(source)?.[1]
  if (turbopack) return inWorkspace(decoded(turbopack), app.dir)
  if (path.isAbsolute(source)) return source
  if (/^[\w-]+:/.test(source)) return undefined
  return path.resolve(path.dirname(pathOf(generatedFile)), decoded(source))
}

/** `remap` undoes any compilation that is not Next's own. */
export function createLocator(app: App, remap = (frame: Frame): Frame => frame): Locator {
  const cache = new Map<string, Place>()
  const keyOf = ({ file, line, column }: Frame): string => `${line}:${column}:${file}`
  const isBundled = (file: string): boolean =>
    file.startsWith('webpack-internal:') || pathOf(file).startsWith(app.distDir + path.sep)

  function placeAt(file: string | undefined, line: number, column: number): Place {
    if (!file || !path.isAbsolute(file) || file.startsWith(app.distDir + path.sep)) return null
    const relative = path.relative(app.dir, file).replaceAll(path.sep, '/')
    const inPackage = DRIZZLE.test(relative) ? 'drizzle-orm' : packageOf(relative)
    return inPackage ?? (NOT_THE_APPS.test(relative) ? null : { file: relative, line, column })
  }

  /** Places all of `frames` that lie in `file`, so that its map is read once and not kept. */
  function* readBundle(file: string, frames: Frame[]): Steps<void> {
    yield
    const map = readMap(file, app)
    const places = new Map<string, Place>()
    for (const frame of frames) {
      if (frame.file !== file || places.has(keyOf(frame))) continue
      // Each lookup walks the mappings from their start.
      if (map) yield
      const origin = map && originOf(map, frame.line - 1, frame.column - 1)
      const source = origin && sourcePath(origin.source, file, app)
      places.set(keyOf(frame), origin ? placeAt(source, origin.line + 1, origin.column + 1) : null)
    }
    if (map) yield
    for (const [key, place] of places) cache.set(key, place)
    if (!map && app.phase === 'production') {
      notice(
        'Findings have no source line, because the server has no source maps. Wrap next.config in withCheckup() from next-checkup/config.',
      )
    }
  }

  function* locateFrames(frames: Frame[]): Steps<Located> {
    // In dev, the same position means other code after an edit.
    if (app.phase === 'dev' || cache.size > MAX_CACHED_FRAMES) cache.clear()
    const packages: string[] = []
    for (const frame of frames) {
      let place = cache.get(keyOf(frame))
      if (place === undefined && isBundled(frame.file)) {
        yield* readBundle(frame.file, frames)
        place = cache.get(keyOf(frame))
      } else if (place === undefined) {
        place = placeAt(pathOf(frame.file), frame.line, frame.column)
        cache.set(keyOf(frame), place)
      }
      if (typeof place === 'string') packages.push(place)
      else if (place) return { location: place, packages }
    }
    return { packages }
  }

  function* locate(callSite: CallSite): Steps<Located> {
    const packages: string[] = []
    for (const stack of callSite) {
      const found = yield* locateFrames(framesOf(stack).map(remap))
      packages.push(...found.packages)
      if (found.location) return { location: found.location, packages }
    }
    return { packages }
  }

  return { locate, locateFrames }
}
