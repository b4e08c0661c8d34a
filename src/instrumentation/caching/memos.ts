// Tells whether a repeated call ran inside React's `cache()`, and whether new objects defeated that.
import type { App } from '../../model/app.js'
import type { CallGroup } from '../../model/call.js'
import { EVIDENCE, type HasEvidence } from '../../model/evidence.js'
import { lineOf, type Location } from '../../model/finding.js'
import type { FreshCall, Memo, MemoMark } from '../../model/memo.js'
import { innermost, pointOf, positionOf } from '../../model/outline.js'
import type { Steps } from '../../model/steps.js'
import { fs, path } from '../../platform/builtins.js'
import { callersOf, chainOfSample, type SampleChain } from '../call-sites/chains.js'
import { loopIn } from '../call-sites/loops.js'
import { libraryAmong } from '../call-sites/packages.js'
import type { OwnPlace, Placer } from '../call-sites/places.js'
import { LINE_INDEX_FILE } from '../call-sites/source-maps/index-store.js'

/** Verdicts that are kept. Beyond it, all are reached anew. */
const MAX_VERDICTS = 2000
/** Executions of one group whose stacks are read. */
const MAX_READ = 20

/** One execution's way through a cached function. */
interface Passage {
  chain: SampleChain
  mark: MemoMark
  /** Of the `cache()`. */
  location: Location
  /** The frames from the call out to the cached function. */
  inner: OwnPlace[]
  /** The arguments that the cached function's statement depends on. */
  uses: string[]
  fresh?: FreshCall & { location: Location }
}

const pathOf = (frames: OwnPlace[]): string =>
  [...new Set(frames.map(({ location }) => lineOf(location)))].join()
const markAt = (frame: OwnPlace): MemoMark | undefined =>
  innermost(frame.outline()?.memos ?? [], pointOf(frame.location))

function freshCallAt(caller: OwnPlace, { names }: MemoMark): FreshCall | undefined {
  const point = pointOf(caller.location)
  const calls = caller
    .outline()
    ?.freshCalls?.filter(
      ({ name, from, to }) => names.includes(name) && from <= point && point < to,
    )
  // The calls of one `Promise.all` all span its `await`.
  return calls?.findLast(({ at }) => at <= point) ?? calls?.[0]
}

/** Through the innermost one: were that to hit, the call would not run. */
function passageOf(chain: SampleChain): Passage | undefined {
  const frames = chain.frames.slice(0, chain.ownersFrom)
  const first = frames.find(markAt)
  if (!first) return undefined
  const { file } = first.location
  const mark = markAt(first)!
  const last = frames.findLastIndex(
    (frame) => frame.location.file === file && markAt(frame)?.at === mark.at,
  )
  const caller = frames[last + 1]
  const fresh = caller && freshCallAt(caller, mark)
  return {
    chain,
    mark,
    location: { file, ...positionOf(mark.at) },
    inner: frames.slice(0, last + 1),
    uses: innermost(mark.statements, pointOf(frames[last]!.location))?.uses ?? [],
    fresh: fresh && { ...fresh, location: { ...caller!.location, ...positionOf(fresh.at) } },
  }
}

/**
 * Whether the calls surely asked for the same, so that plain values would have hit. Each value is one
 * literal in all of them, or else goes into the statement, whose executions were equal.
 */
function askAlike(calls: FreshCall[], uses: string[], sawAll: boolean): boolean {
  return calls.every(({ values }) =>
    Object.entries(values).every(
      ([key, hash]) =>
        uses.includes(key) ||
        uses.includes(key.split('.')[0]!) ||
        (hash !== 0 && sawAll && calls.every((other) => other.values[key] === hash)),
    ),
  )
}

function missesAmong(passages: Passage[]): Memo['missed'] {
  const { inner, uses, chain } = passages.find(({ fresh }) => fresh) ?? passages[0]!
  const alike = passages.filter(
    (one) => (one.fresh || !one.mark.isNamed) && pathOf(one.inner) === pathOf(inner),
  )
  // One run of the cached function may itself repeat the call.
  const mayRepeat =
    loopIn(inner) ||
    libraryAmong(chain.inside) ||
    inner.some(({ setting }) => setting?.mark?.listed)
  const calls = alike.flatMap(({ fresh }) => fresh ?? [])
  const lines = [...new Map(calls.map(({ location }) => [lineOf(location), location])).values()]
  const count = mayRepeat ? lines.length : alike.length
  if (count < 2 || calls.length === 0 || !askAlike(calls, uses, calls.length === alike.length))
    return undefined
  const keys = calls.flatMap(({ values }) =>
    Object.keys(values).flatMap((key) => key.split('.')[1] ?? []),
  )
  return {
    count,
    lines: lines.sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line),
    keys: [...new Set(keys)],
    callers: callersOf(chain.frames),
  }
}

function memoAmong(chains: SampleChain[]): Memo | undefined {
  const alike = new Map<string, Passage[]>()
  for (const passage of chains.flatMap((chain) => passageOf(chain) ?? [])) {
    const { item, batch } = passage.chain.sample
    const key = `${item} ${batch} ${passage.mark.at} ${passage.location.file}`
    alike.set(key, [...(alike.get(key) ?? []), passage])
  }
  const [most] = [...alike.values()].sort((a, b) => b.length - a.length)
  if (!most) return undefined
  const { mark, location } = most[0]!
  const name = mark.names.find((one) => one !== 'default')
  return { name: name ?? 'the function', location, missed: missesAmong(most) }
}

export type MemoFinder = (group: CallGroup & HasEvidence, route: string) => Steps<Memo | undefined>

export function createMemoFinder(app: App, place: Placer): MemoFinder {
  let canRead: boolean | undefined
  const verdicts = new Map<string, Memo | undefined>()
  return function* (group, route) {
    const evidence = group[EVIDENCE]
    // `cache()` does nothing in the Pages Router.
    if (!evidence || evidence.entry?.startsWith('pages/')) return undefined
    // Without the build's index, a server would parse source maps for what is mostly no finding.
    canRead ??= app.phase !== 'production' || fs.existsSync(path.join(app.distDir, LINE_INDEX_FILE))
    if (!canRead && group.duplicates <= 2) return undefined
    const key = `${route} ${group.text}`
    // Production takes the stack of a first execution in few requests, which speak for the rest.
    if (evidence.sawFirst?.() === false) {
      if (verdicts.has(key)) return verdicts.get(key)
      evidence.lookNextTime?.()
    }
    const { samples } = yield* evidence.read()
    const chains: SampleChain[] = []
    for (const sample of samples.slice(0, MAX_READ))
      chains.push(yield* chainOfSample(sample, place))
    const memo = memoAmong(chains)
    if (verdicts.size >= MAX_VERDICTS) verdicts.clear()
    verdicts.set(key, memo)
    return memo
  }
}
