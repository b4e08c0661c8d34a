// Counts pg pools with no help from the loader, by their stacks.
import { isCreatingSingleton } from '../../platform/singleton-registry.js'
import type { App } from '../../model/app.js'
import type { Intent } from '../../model/construction-site.js'
import type { Location } from '../../model/finding.js'
import { finish } from '../../model/steps.js'
import { guarded } from '../../platform/notices.js'
import { readSourceFile } from '../../platform/source-file.js'
import { captureStack } from '../call-sites/stacks.js'
import { framesOf } from '../call-sites/frames.js'
import type { Locator } from '../call-sites/locator.js'
import { whenLoaded } from '../patching/modules.js'
import { liveScope } from '../requests/scope.js'
import { layerOf } from './layers.js'
import type { Seen } from './tally.js'

const PART = 'Counting pg pools'
const MAX_COPIES = 500
const PG_ITSELF = /[\\/]pg(-pool|[\\/]lib)[\\/]index\.js$/

/** Reading it costs a source map, which a pool that the loader has counted does not need. */
type Description = () => Seen & { packages: string[] }

/**
 * The dev server runs a module again without an edit too, when it compiles another route. By its
 * stack that looks like a pool for each request, so the layout of the source decides.
 */
function isAtModuleLevel(app: App, { file, line }: Location): boolean {
  const lines =
    readSourceFile(app.dir, file)
      ?.split(/\r\n|[\n\r]/)
      .slice(0, line) ?? []
  const statement = lines.slice(lines.findLastIndex((text) => /^\w/.test(text))).join('\n')
  return (
    statement !== '' && !/\b(function|class)\b|=>|\)\s*\{/.test(statement.replace(/^if .*/, ''))
  )
}

/** `revision` changes with each edit. `created` is called a moment after each pool's constructor. */
export function watchPgPools(
  app: App,
  locator: Locator,
  revision: () => number,
  created: (pool: object, describe: Description) => void,
): void {
  const copies = new Map<string, object>()

  function note(): Description {
    const [stack, request, isShared] = [captureStack(), liveScope()?.request, isCreatingSingleton()]
    return () => {
      const all = framesOf(stack)
      const frames = all.slice(all.findLastIndex(({ file }) => PG_ITSELF.test(file)) + 1)
      const { location, packages } = finish(locator.locateFrames(frames))
      // A library's one line may serve any number of clients, each of them meant.
      let intent: Intent = location ? 'call' : 'keyed'
      if (isShared) intent = 'shared'
      else if (location && app.phase === 'dev' && isAtModuleLevel(app, location)) intent = 'once'

      // A copy of a module is known by where its code lies.
      const place = [frames[0]?.file, frames[0]?.line, frames[0]?.column, revision()].join()
      if (copies.size >= MAX_COPIES) copies.clear()
      if (intent === 'once' || !copies.has(place)) copies.set(place, {})
      return {
        key: location ? `${location.file}:${location.line}#Pool` : '#Pool',
        site: { name: 'Pool', intent, driver: 'pg' },
        location,
        copy: copies.get(place)!,
        layer: layerOf(app, undefined, frames[0]),
        frames,
        request,
        packages,
      }
    }
  }

  const tell = guarded(PART, created)
  const announce = guarded(PART, (pool: object) => {
    const describe = note()
    // If the loader has seen this line, it says so as soon as the constructor returns.
    queueMicrotask(() => tell(pool, describe))
  })
  // pg has extended the class by the time that it could be replaced, but the constructor assigns `ended` last.
  whenLoaded(PART, '/pg-pool/index.js', ({ exports }) => {
    Object.defineProperty(exports.prototype, 'ended', {
      configurable: true,
      set(this: object, value: unknown) {
        Object.defineProperty(this, 'ended', {
          value,
          writable: true,
          enumerable: true,
          configurable: true,
        })
        announce(this)
      },
    })
  })
}
