import type { App } from '../../model/app.js'
import type { CallGroup, CallSite } from '../../model/call.js'
import { EVIDENCE, type HasEvidence, type Sample } from '../../model/evidence.js'
import type { Caller, Location } from '../../model/finding.js'
import type { Site } from '../../model/site.js'
import type { Steps } from '../../model/steps.js'
import { createMemoFinder, type MemoFinder } from '../caching/memos.js'
import { callersOf, chainOf, merged, nameOfAction, type Chain } from './chains.js'
import { framesOf, type Frame } from './frames.js'
import { libraryAmong } from './packages.js'
import { createPlacer, type PlacerOptions } from './places.js'
import { findSites } from './sites.js'
import { createWaterfallFinder, type WaterfallFinder } from './waterfalls/verdicts.js'

export interface Located {
  /** The innermost line of the app's own code. */
  location?: Location
  /** The packages between it and the driver. */
  packages: string[]
}

/** The call site of a call in a request also tells what was running. */
type NamedCallSite = CallSite & { operation?: string; action?: Sample['action'] }

export interface Locator {
  locate(callSite: CallSite): Steps<Located>
  locateFrames(frames: Frame[]): Steps<Located>
  /** Reads further than `locate`, and so costs more. */
  trace(callSite: NamedCallSite): Steps<{ callers?: Caller[]; operation?: string }>
  /** What made the executions of a group. */
  sitesOf(group: CallGroup & HasEvidence, route: string): Steps<Site[]>
  /** Which of a request's calls the source allows to start together. */
  waterfallsIn: WaterfallFinder
  memoOf: MemoFinder
}

export function createLocator(app: App, options: PlacerOptions = {}): Locator {
  const place = createPlacer(app, options)

  function* locateFrames(frames: Frame[]): Steps<Located> {
    const packages: string[] = []
    for (const frame of frames) {
      const found = yield* place(frame)
      if (typeof found === 'string') packages.push(found)
      else if (found) return { location: found.location, packages }
    }
    return { packages }
  }

  function* locate(callSite: CallSite): Steps<Located> {
    const packages: string[] = []
    for (const stack of callSite) {
      const found = yield* locateFrames(framesOf(stack))
      packages.push(...found.packages)
      if (found.location) return { location: found.location, packages }
    }
    return { packages }
  }

  return {
    locate,
    locateFrames,
    waterfallsIn: createWaterfallFinder(place),
    memoOf: createMemoFinder(app, place),
    *trace(callSite) {
      const [first, second] = callSite
      const { frames }: Chain = merged(yield* chainOf(first, place), yield* chainOf(second, place))
      return {
        callers: frames.length > 0 ? callersOf(frames) : undefined,
        operation: callSite.operation ?? nameOfAction(callSite.action, frames),
      }
    },
    *sitesOf(group, route) {
      const evidence = group[EVIDENCE]
      const sites = evidence && (yield* findSites({ app, place, route, group, evidence }))
      if (sites?.length) return sites
      const { count, items, batches, waitedMs, callSite = [] } = group
      const located = yield* locate(callSite)
      return [
        {
          repeatedBy: 'unknown',
          key: '',
          count,
          items,
          batches,
          waitedMs,
          callers: [],
          ...located,
          library: libraryAmong(located.packages),
        },
      ]
    },
  }
}
