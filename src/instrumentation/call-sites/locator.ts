import type { App } from '../../model/app.js'
import type { Location } from '../../model/finding.js'
import type { CallSite } from '../../model/call.js'
import type { Steps } from '../../model/steps.js'
import { path } from '../../platform/builtins.js'
import { notice } from '../../platform/notices.js'
import { linesOf, unlessDamaged } from './source-maps/chunk-lines.js'
import { devOriginOf } from './source-maps/dev-maps.js'
import { framesOf, pathOf, type Frame } from './frames.js'
import { ownerOf, sourcePath, type Owner } from './sources.js'

const MAX_CACHED_FRAMES = 2000

export interface Located {
  /** The innermost line of the app's own code. */
  location?: Location
  /** The packages between it and the driver. */
  packages: string[]
}

export interface Locator {
  locate(callSite: CallSite): Steps<Located>
  locateFrames(frames: Frame[]): Steps<Located>
}

/** The app's own line, the name of a package, or neither. */
type Place = Location | string | null

function placeOf(owner: Owner, line: number, column: number): Place {
  return owner.file ? { file: owner.file, line, column } : (owner.package ?? null)
}

/** `remap` undoes any compilation that is not Next's own. */
export function createLocator(app: App, remap = (frame: Frame): Frame => frame): Locator {
  const cache = new Map<string, Place>()
  const isBundled = (file: string): boolean =>
    file.startsWith('webpack-internal:') || pathOf(file).startsWith(app.distDir + path.sep)

  function inDevBundle(frame: Frame): Place {
    const origin = devOriginOf(frame)
    if (!origin) return null
    const owner = ownerOf(sourcePath(origin.source, frame.file, app), app)
    return placeOf(owner, origin.line + 1, origin.column + 1)
  }

  function* inBuiltBundle({ file, line, column }: Frame): Steps<Place> {
    const lines = yield* linesOf(app, pathOf(file))
    if (!lines && app.phase === 'production') {
      notice(
        "Some findings have no source line, because their chunk has no line index. Wrap next.config in withCheckup() from next-checkup/config, leave the server's source maps on, and change no chunk after the build.",
      )
    }
    const origin = lines?.originAt([line - 1, column - 1])
    return origin ? placeOf(origin.source, origin.line + 1, origin.column + 1) : null
  }

  function* place(frame: Frame): Steps<Place> {
    const { file, line, column } = frame
    const key = `${line}:${column}:${file}`
    let found = cache.get(key)
    if (found !== undefined) return found
    if (!isBundled(file)) found = placeOf(ownerOf(pathOf(file), app), line, column)
    else if (app.phase !== 'dev') found = (yield* unlessDamaged(inBuiltBundle(frame))) ?? null
    else {
      // The same position means other code after an edit, so it is remembered with its map.
      yield
      return inDevBundle(frame)
    }
    if (cache.size >= MAX_CACHED_FRAMES) cache.delete(cache.keys().next().value!)
    cache.set(key, found)
    return found
  }

  function* locateFrames(frames: Frame[]): Steps<Located> {
    const packages: string[] = []
    for (const frame of frames) {
      const found = yield* place(frame)
      if (typeof found === 'string') packages.push(found)
      else if (found) return { location: found, packages }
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
