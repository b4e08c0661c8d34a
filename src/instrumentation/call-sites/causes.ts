// Says what made a set of executions repeat, from their stacks.
import { LOOP_ITEMS } from '../../model/call.js'
import type { Repeater } from '../../model/site.js'
import type { SampleChain } from './chains.js'
import type { FoundLoop } from './loops.js'
import { libraryAmong, mayCallBack } from './packages.js'
import type { OwnPlace } from './places.js'

/** Up to this many calls that show no loop and follow no rows may well be written out. */
const MAX_WRITTEN_OUT = 8
const ROUTE_FILE = /(^|\/)(page|layout|template|route)\.\w+$|(^|\/)pages\//

/** Executions that came the same way. */
export interface Cluster {
  chains: SampleChain[]
  /** With the executions that were not sampled. */
  count: number
  loop: FoundLoop | undefined
}

export interface Circumstances {
  hasParent: boolean
  /** How often the same line ran the read that feeds the loop, if it did. */
  parentRuns: number | undefined
  timesWrittenOut(component: string): number
}

/** The component that React called, if it is not the route's own. */
export function componentOf({ frames, ownersFrom }: SampleChain): string | undefined {
  const { location, setting } = frames[ownersFrom - 1] ?? {}
  const { name = '', isDefaultExport } = setting?.within ?? {}
  const isRoutes = isDefaultExport && ROUTE_FILE.test(location!.file)
  return /^[A-Z].*[a-z]/.test(name) && !isRoutes ? name : undefined
}

/** Beyond the loop, the first turn has other columns: its callers had not awaited yet. */
function pathOf(frames: OwnPlace[], exactUpTo: number): string {
  const steps = frames.map(
    ({ location: { file, line, column } }, index) =>
      `${file}:${line}:${index <= exactUpTo ? column : 0}`,
  )
  return [...new Set(steps)].join()
}

/** Whether one and the same way through the code was taken again, and not another line each time. */
function cameAgain({ chains, count, loop }: Cluster): boolean {
  const times = new Map<string, number>()
  // The first execution often has no stack. Any others that lack one are taken for further turns.
  const unseen = loop ? Math.max(0, count - chains.length - 1) : 0
  return chains.some(({ frames }) => {
    const path = pathOf(frames, loop?.index ?? Infinity)
    times.set(path, (times.get(path) ?? 0) + 1)
    // All calls of `await Promise.all([a(), b()])` have the frame of that one await.
    const listed = frames.reduce(
      (product, { setting }) => product * (setting?.mark?.listed ?? 1),
      1,
    )
    const isListed = !loop || (!loop.isWeak && listed >= count)
    return times.get(path)! + unseen > (isListed ? listed : 1)
  })
}

const distinct = (runs: (number | undefined)[]): number | undefined =>
  runs.includes(undefined) ? undefined : new Set(runs).size

/** An ORM may send several calls at once, whose statements then all count as the first one's. */
function ormCallsIn({ chains, count }: Cluster): number | undefined {
  const sizes = new Map<number, number>()
  for (const { libraryCall } of chains) {
    if (!libraryCall) return undefined
    sizes.set(libraryCall.run, libraryCall.orm?.together ?? 1)
  }
  const seen = [...sizes.values()].reduce((sum, size) => sum + size, 0)
  return seen === 1 && chains.length > 1 ? 1 : (seen * count) / chains.length
}

export function causeOf(cluster: Cluster, circumstances: Circumstances): Repeater {
  const { chains, count, loop } = cluster
  const chain = chains.at(-1)!
  const { operation } = chain.sample
  const library = libraryAmong(chain.inside)
  const operations = distinct(chains.map(({ sample }) => sample.operation?.run)) ?? 0
  const isPerOperation = operations > 1 && (!loop || loop.isWeak || operations === chains.length)
  if (chain.frames.length === 0)
    return library ? 'library' : isPerOperation ? operation!.repeatedBy : 'unknown'

  // How often the app's line called into the library, where that can be told.
  const calls = ormCallsIn(cluster) ?? (library && circumstances.parentRuns)
  if (calls && calls < LOOP_ITEMS && calls * 2 <= count) return 'library'
  // A loop in the app may call a procedure, but each run of a batch or a resolver is its own.
  if (isPerOperation && operation!.repeatedBy !== 'callback') return operation!.repeatedBy

  if (!cameAgain(cluster))
    return chain.frames[0]!.setting || chains.length > 1 ? 'lines' : 'unknown'
  const isRetried = chain.frames.some(({ setting }) => setting?.mark?.isRetried)
  // A wrapper may retry each call of a loop that is out of sight, but then they run for its rows.
  const isAlone = !isPerOperation && !circumstances.hasParent && !mayCallBack(chain.outside)
  if (isRetried && !loop && isAlone && !componentOf(chain)) return 'retry'
  if (loop) return loop.index >= chain.ownersFrom ? 'component' : 'loop'
  const component = componentOf(chain)
  if (component && circumstances.timesWrittenOut(component) >= count) return 'lines'
  // In dev, a component that is rendered per row has shown its loop by now.
  if (component && (!library || calls || !chain.sample.stacks.owner)) return 'component'
  if (isPerOperation || mayCallBack(chain.outside)) return 'callback'
  if (library && !calls) return 'library'
  if (chain.frames.some(({ setting }) => !setting)) return 'unknown'
  return circumstances.hasParent || count > MAX_WRITTEN_OUT ? 'callback' : 'lines'
}
