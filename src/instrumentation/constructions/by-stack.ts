// Counts pools with no help from the loader, by their stacks.
import { isCreatingSingleton } from '../../platform/singleton-registry.js'
import type { App } from '../../model/app.js'
import type { Intent } from '../../model/construction-site.js'
import type { Location } from '../../model/finding.js'
import { finish } from '../../model/steps.js'
import { guarded } from '../../platform/notices.js'
import { readSourceFile } from '../../platform/source-file.js'
import { captureStack } from '../call-sites/stacks.js'
import { framesOf, type Frame } from '../call-sites/frames.js'
import type { Located, Locator } from '../call-sites/locator.js'
import { liveScope } from '../requests/scope.js'
import { layerOf } from './layers.js'
import { isOpened, whenPoolIsMade } from './pool-hooks.js'
import type { Seen } from './tally.js'

const PART = 'Counting pools'
const MAX_COPIES = 500
const PG_ITSELF = /[\\/]pg(-pool|[\\/]lib)[\\/]index\.js$/

const MONGOOSE = /[\\/]node_modules[\\/]mongoose[\\/]/

/** A pool that has been announced, and waits for the loader to say whether it knows it. */
interface Sighting {
  driver: string
  name: string
  holder: object
  stack: Error
  request: Seen['request']
  isShared: boolean
}

/** Tells that the loader has counted a client. */
export type Claim = (driver: string, holder: object) => void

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

/**
 * `revision` changes with each edit. `created` is called a moment after the making of each pool
 * that is not claimed, with the packages that lie between it and the app.
 */
export function watchPoolsByStack(
  app: App,
  locator: Locator,
  revision: () => number,
  created: (pool: object, seen: Seen, packages: string[]) => void,
): Claim {
  const copies = new Map<string, object>()
  const unclaimed = new Map<object, Sighting>()
  const locate = (frames: Frame[]): Located => finish(locator.locateFrames(frames))

  /** The agent's own frames would pass for the app's where this package is linked. */
  function belowAgent(driver: string, all: Frame[]): Frame[] {
    if (driver === 'pg') return all.slice(all.findLastIndex(({ file }) => PG_ITSELF.test(file)) + 1)
    const isDrivers = (frame: Frame): unknown => locate([frame]).packages[0]?.startsWith(driver)
    // The driver is seldom in the agent's chunk, whose source map then need not be read.
    const first = all.findIndex((frame) => frame.file !== all[0]!.file && isDrivers(frame))
    return all.slice(first >= 0 ? first : Math.max(all.findIndex(isDrivers), 0))
  }

  /** This costs a source map, which a pool that the loader has counted does not need. */
  function describe({ driver, name: own, holder, stack, request, isShared }: Sighting): void {
    const all = framesOf(stack)
    // Mongoose's connections are announced themselves, except the default one. Unless it is bundled,
    // its path gives it away with no source map.
    if (driver === 'mongodb' && all.some(({ file }) => MONGOOSE.test(file))) return
    let frames = belowAgent(driver, all)
    const { location, packages } = locate(frames)
    if (driver === 'mongodb' && packages.includes('mongoose')) return
    const name = packages.includes('drizzle-orm') ? 'drizzle' : own
    const generation = name === 'Pool' ? undefined : 2
    // All layers may share one copy of a factory, so only the app's frame tells them apart.
    if (generation && location)
      frames = frames.slice(frames.findIndex((frame) => locate([frame]).location))

    // A library's one line may serve any number of clients, each of them meant.
    let intent: Intent = location ? 'call' : 'keyed'
    if (isShared) intent = 'shared'
    else if (location && app.phase === 'dev' && isAtModuleLevel(app, location)) intent = 'once'

    // A copy of a module is known by where its code lies.
    const place = [frames[0]?.file, frames[0]?.line, frames[0]?.column, revision()].join()
    if (copies.size >= MAX_COPIES) copies.clear()
    if (intent === 'once' || !copies.has(place)) copies.set(place, {})
    const seen: Seen = {
      key: location ? `${location.file}:${location.line}#${name}` : `#${name}`,
      site: { name, intent, driver, generation },
      location,
      copy: copies.get(place)!,
      layer: layerOf(app, undefined, frames[0]),
      frames,
      request,
    }
    created(holder, seen, packages)
  }

  const settle = guarded(PART, (holder: object) => {
    const sighting = unclaimed.get(holder)
    unclaimed.delete(holder)
    if (sighting && isOpened(sighting.driver, holder)) describe(sighting)
  })
  whenPoolIsMade((driver, name, holder) => {
    const [stack, request, isShared] = [captureStack(), liveScope()?.request, isCreatingSingleton()]
    unclaimed.set(holder, { driver, name, holder, stack, request, isShared })
    // If the loader has seen this line, it says so as soon as the call returns.
    queueMicrotask(() => settle(holder))
  })

  return (driver, holder) => {
    // `MongoClient.connect(url)` gives only a promise of the client that it has just made.
    const last = holder instanceof Promise ? [...unclaimed.values()].at(-1) : undefined
    unclaimed.delete(driver === 'mongodb' && last?.driver === driver ? last.holder : holder)
  }
}
