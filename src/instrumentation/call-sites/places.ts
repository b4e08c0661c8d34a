// Turns a frame of the running code into a place in the app's source, or the name of a package.
import type { App } from '../../model/app.js'
import type { Location } from '../../model/finding.js'
import {
  innermost,
  pointOf,
  type FunctionMark,
  type Mark,
  type Outline,
  type Sequence,
} from '../../model/outline.js'
import type { Steps } from '../../model/steps.js'
import { path } from '../../platform/builtins.js'
import { notice } from '../../platform/notices.js'
import { readSourceFile } from '../../platform/source-file.js'
import { pathOf, type Frame } from './frames.js'
import { lazyOutliner, MAX_OUTLINED_BYTES, type Outliner } from './outlines.js'
import { linesOf, unlessDamaged } from './source-maps/chunk-lines.js'
import { devOriginOf } from './source-maps/dev-maps.js'
import { readContent } from './source-maps/map-file.js'
import { ownerOf, sourcePath, type Owner } from './sources.js'

const MAX_CACHED_FRAMES = 2000

/** What the source says of a place. */
export interface Setting {
  mark: Mark | undefined
  within: FunctionMark | undefined
  /** Those of its whole file. */
  sequences: Sequence[] | undefined
}

export class OwnPlace {
  private known: Setting | undefined | null = null

  constructor(
    readonly location: Location,
    readonly outline: () => Outline | undefined,
  ) {}

  /** `undefined` where the file has no outline. It is read only when a rule asks. */
  get setting(): Setting | undefined {
    if (this.known !== null) return this.known
    const outline = this.outline()
    const point = pointOf(this.location)
    return (this.known = outline && {
      mark: innermost(outline.marks, point),
      within: innermost(outline.functions, point),
      sequences: outline.sequences,
    })
  }
}

/** The app's own line, the name of a package, or neither. */
export type Place = OwnPlace | string | null

export type Placer = (frame: Frame) => Steps<Place>

export interface PlacerOptions {
  /** Undoes any compilation that is not Next's own. */
  remap?: (frame: Frame) => Frame
  outliner?: Outliner
}

export function createPlacer(app: App, options: PlacerOptions): Placer {
  const { remap, outliner = lazyOutliner(app) } = options
  const cache = new Map<string, Place>()
  const devPlaces = new WeakMap<object, Place>()
  const owners = new Map<string, Owner | 'bundle'>()

  function remember<Value>(map: Map<string, Value>, key: string, value: Value): Value {
    if (map.size >= MAX_CACHED_FRAMES) map.delete(map.keys().next().value!)
    map.set(key, value)
    return value
  }

  function outlineOf(file: string, text = readSourceFile(app.dir, file)): Outline | undefined {
    return text === undefined ? undefined : outliner(file, text)
  }

  /** The same position means other code after an edit, so it is remembered with its map's answer. */
  function* inDevBundle(frame: Frame): Steps<Place> {
    const origin = devOriginOf(frame)
    if (!origin) return null
    if (!devPlaces.has(origin)) {
      const { file, package: name = null } = ownerOf(
        sourcePath(origin.source, frame.file, app),
        app,
      )
      const at = { line: origin.line + 1, column: origin.column + 1 }
      devPlaces.set(
        origin,
        file ? new OwnPlace({ file, ...at }, () => outlineOf(file, origin.content)) : name,
      )
      yield
    }
    return devPlaces.get(origin) as Place
  }

  function* inBuiltBundle(frame: Frame): Steps<Place> {
    const chunk = pathOf(frame.file)
    const lines = yield* linesOf(app, chunk)
    if (!lines && app.phase === 'production') {
      notice(
        "Some findings have no source line, because their chunk has no line index. Wrap next.config in withCheckup() from next-checkup/config, leave the server's source maps on, and change no chunk after the build.",
      )
    }
    const origin = lines?.originAt([frame.line - 1, frame.column - 1])
    const { file, package: name = null, content } = origin?.source ?? {}
    if (!origin || !file) return name
    const outline = lines!.outlineOf(origin.source)
    return new OwnPlace({ file, line: origin.line + 1, column: origin.column + 1 }, () =>
      content ? outlineOf(file, readContent(`${chunk}.map`, content, MAX_OUTLINED_BYTES)) : outline,
    )
  }

  function ownerOfScript(script: string): Owner | 'bundle' {
    const isBundled =
      script.startsWith('webpack-internal:') || pathOf(script).startsWith(app.distDir + path.sep)
    return remember(owners, script, isBundled ? 'bundle' : ownerOf(pathOf(script), app))
  }

  return function* place(given) {
    const owner = owners.get(given.file) ?? ownerOfScript(given.file)
    // A package's frame needs no position, which V8 would have to work out.
    if (owner !== 'bundle' && !owner.file) return owner.package ?? null
    const frame = remap?.(given) ?? given
    const { line, column } = frame
    const key = `${line}:${column}:${frame.file}`
    const found = cache.get(key)
    if (found !== undefined) return found
    if (owner !== 'bundle') {
      const file = owner.file!
      return remember(cache, key, new OwnPlace({ file, line, column }, () => outlineOf(file)))
    }
    if (app.phase === 'dev') return yield* inDevBundle(frame)
    return remember(cache, key, (yield* unlessDamaged(inBuiltBundle(frame))) ?? null)
  }
}
