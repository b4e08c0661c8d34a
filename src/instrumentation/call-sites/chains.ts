// Puts the stacks of one execution together into one chain of the app's frames.
import type { Sample, StackKind } from '../../model/evidence.js'
import type { Caller } from '../../model/finding.js'
import { innermost, pointOf } from '../../model/outline.js'
import type { Steps } from '../../model/steps.js'
import { framesOf } from './frames.js'
import type { FoundLoop } from './loops.js'
import { callsPerItem, libraryAmong } from './packages.js'
import type { OwnPlace, Placer } from './places.js'

const MAX_CALLERS = 32

export interface Chain {
  /** The app's frames, innermost first. */
  frames: OwnPlace[]
  /** The packages between the driver and the first of them, innermost first. */
  inside: string[]
  /** The packages that called the first of them, or one further out. */
  outside: string[]
  /** The frame of the innermost function that such a package may have called per item. */
  calledBack?: OwnPlace
}

export interface SampleChain extends Chain {
  sample: Sample
  /** From this index on, the frames are elements that React rendered. */
  ownersFrom: number
  /** Set if the app's own line made the ORM's call, and that call made this execution. */
  libraryCall: Sample['libraryCall']
  /** The stack that showed the most. */
  telling: StackKind | undefined
}

const EMPTY: Chain = { frames: [], inside: [], outside: [] }

export function* chainOf(stack: Error | undefined, place: Placer): Steps<Chain> {
  const chain: Chain = { frames: [], inside: [], outside: [] }
  for (const frame of stack ? framesOf(stack) : []) {
    const found = yield* place(frame)
    if (typeof found === 'string' && callsPerItem(found)) chain.calledBack ??= chain.frames.at(-1)
    const packages = chain.frames.length > 0 ? chain.outside : chain.inside
    if (typeof found !== 'string') chain.frames.push(...(found ? [found] : []))
    else if (packages.at(-1) !== found) packages.push(found)
  }
  return chain
}

function inOneFunction(one: OwnPlace, other: OwnPlace | undefined): boolean {
  return (
    one.location.file === other?.location.file &&
    one.setting?.within?.from === other.setting?.within?.from
  )
}

/** `exact` has the frames that did not await. `awaiting` has those that a minifier inlined into it. */
export function merged(exact: Chain, awaiting: Chain): Chain {
  const frames: OwnPlace[] = []
  let next = 0
  for (const frame of exact.frames) {
    const at = awaiting.frames.findIndex(
      (other, index) => index >= next && inOneFunction(frame, other),
    )
    if (at >= 0 && !inOneFunction(frame, frames.at(-1))) {
      frames.push(...awaiting.frames.slice(next, at))
      next = at + 1
    } else if (at === next) next++
    frames.push(frame)
  }
  return {
    frames: [...frames, ...awaiting.frames.slice(next)],
    inside: [...new Set([...exact.inside, ...(exact.frames.length > 0 ? [] : awaiting.inside)])],
    outside: [...exact.outside, ...awaiting.outside],
    calledBack: exact.calledBack ?? awaiting.calledBack,
  }
}

export function* chainOfSample(sample: Sample, place: Placer): Steps<SampleChain> {
  const read = (kind: StackKind): Steps<Chain> => chainOf(sample.stacks[kind]?.[0], place)
  const [call, result, library] = [
    yield* read('call'),
    yield* read('result'),
    yield* read('library'),
  ]
  const own = merged(call, result)
  // A hook may run statements of its own inside the library's call.
  const isHooks =
    own.frames[0] && !inOneFunction(own.frames[0], library.frames[0]) && !libraryAmong(own.inside)
  let chain =
    isHooks || !sample.libraryCall
      ? own
      : merged(own.frames[0] ? own : { ...EMPTY, inside: own.inside }, library)
  if (chain.frames.length === 0) chain = merged(chain, yield* read('outer'))
  const owners = yield* read('owner')
  if (chain.frames.length === 0) chain = merged(chain, { ...owners, frames: [] })

  const isDirect = !isHooks && library.frames.length > 0 && !libraryAmong(library.inside)
  const sizes: [StackKind, Chain][] = [
    ['library', library],
    ['result', result],
    ['call', call],
  ]
  const [telling] = sizes
    .filter(([kind]) => sample.stacks[kind]?.[0])
    .sort((a, b) => told(b[1]) - told(a[1]))
  return {
    ...chain,
    frames: [...chain.frames, ...owners.frames],
    sample,
    ownersFrom: chain.frames.length,
    libraryCall: isDirect ? sample.libraryCall : undefined,
    telling: telling?.[0],
  }
}

/** A function counts once, however many of its callbacks are on the stack. */
function told({ frames }: Chain): number {
  return frames.filter((frame, index) => !inOneFunction(frame, frames[index - 1])).length
}

/** One for each line, and the outermost ones too where there are very many. */
export function callersOf(frames: OwnPlace[], loop?: FoundLoop): Caller[] {
  const all = frames.map(({ location, setting }): Caller => {
    const name = setting?.within?.name
    return { ...location, name: name === 'default' ? undefined : name }
  })
  const frame = loop && all[loop.index]
  // The frame may be the `await` of the loop's list, or another line of a function that recurses.
  if (frame && frame.line !== loop.location.line) {
    const { mark, within } = frames[loop.index]!.setting ?? {}
    const isWithin = within && innermost([within], pointOf(loop.location))
    const caller = { ...loop.location, name: isWithin ? frame.name : undefined }
    if (mark?.loop && !loop.isWeak) all[loop.index] = caller
    else all.splice(loop.index + 1, 0, caller)
  }
  const seen = new Set<string>()
  const callers = all.filter(({ file, line }) => seen.size < seen.add(`${line} ${file}`).size)
  const half = MAX_CALLERS / 2
  return callers.length > MAX_CALLERS
    ? [...callers.slice(0, half), ...callers.slice(-half)]
    : callers
}

/** The action's name from the build, or else that of its function. */
export function nameOfAction(action: Sample['action'], frames: OwnPlace[]): string | undefined {
  const within = frames.findLast(({ setting }) => setting?.within?.isAction)?.setting?.within
  const name = action && (action.name ?? within?.name)
  return name && `action ${name}`
}
