// Finds the frame of a chain that lies in the loop to edit.
import type { Location } from '../../model/finding.js'
import { positionOf, type LoopMark } from '../../model/outline.js'
import type { OwnPlace } from './places.js'

export interface FoundLoop {
  key: string
  location: Location
  /** The frame's place in the chain. */
  index: number
  isWeak: boolean
  /** A turn finds what the next ones ask for. */
  isWalk: boolean
  isOpenEnded?: true
  /** The key of the loop in a helper such as `each(rows, work)`, where that is what turns. */
  helper?: string
}

function found(
  frames: OwnPlace[],
  index: number,
  { key, at, isWalk, isOpenEnded }: Pick<LoopMark, 'key'> & Partial<LoopMark>,
  isWeak: boolean,
): FoundLoop {
  const { location, setting } = frames[index]!
  const { file } = location
  return {
    key: `${file} ${key}`,
    location: at ? { file, ...positionOf(at) } : location,
    index,
    isWeak,
    isOpenEnded,
    isWalk: isWalk ?? (key.endsWith('/itself') || key === setting?.within?.recursion?.key),
  }
}

/** For a helper such as `each(rows, work)`: the line that calls it, or the callback written there. */
function beyondHelper(frames: OwnPlace[], helper: number): FoundLoop | undefined {
  const { location, setting } = frames[helper]!
  const isHelpers = (frame: OwnPlace): boolean =>
    frame.location.file === location.file && frame.setting?.within?.from === setting?.within?.from
  const caller = frames.findIndex((frame, index) => index > helper && !isHelpers(frame))
  const callback = frames.findLastIndex((frame, index) => index < helper && !isHelpers(frame))
  if (caller < 0) return undefined
  const { location: there, setting: around } = frames[caller]!
  const isInline =
    frames[callback]?.location.file === there.file &&
    frames[callback]!.setting?.within?.from === around?.within?.from
  const key = `${around?.within?.name ?? ''}/${setting?.within?.name ?? ''}`
  return found(
    frames,
    isInline ? callback : caller,
    around?.mark?.loop && !around.mark.loop.isWeak ? { key: around.mark.loop.key } : { key },
    false,
  )
}

/** Recursion through several files shows as a frame that stands on the stack twice. */
function repeatedFrame(frames: OwnPlace[]): FoundLoop | undefined {
  const places = frames.map(
    ({ location }) => `${location.line}:${location.column} ${location.file}`,
  )
  const repeated = places.filter((place, index) => places.indexOf(place) < index).sort()[0]
  const index = repeated === undefined ? -1 : places.indexOf(repeated)
  if (index < 0) return undefined
  return found(frames, index, { key: `${frames[index]!.setting?.within?.name ?? ''}/itself` }, true)
}

/** The innermost loop that changes the call, or else the innermost of any kind. */
export function loopIn(frames: OwnPlace[]): FoundLoop | undefined {
  let weak: FoundLoop | undefined
  for (const [index, { setting }] of frames.entries()) {
    const { mark, within } = setting ?? {}
    const loop = mark?.loop
    if (loop && !loop.isWeak) {
      const own = found(frames, index, loop, false)
      return loop.isGeneric ? { ...(beyondHelper(frames, index) ?? own), helper: own.key } : own
    }
    const fallback =
      within?.recursion ?? loop ?? (index === frames.length - 1 ? within?.mapped : undefined)
    weak ??= fallback && found(frames, index, fallback, true)
  }
  return weak ?? repeatedFrame(frames)
}

/**
 * The loop of each of a call's executions, in order. A function that returns a helper's promise is on
 * the stack of the first turn only, so that turn speaks for the rest.
 */
export function loopsIn(chains: { frames: OwnPlace[] }[]): (FoundLoop | undefined)[] {
  const functionOf = ({ location, setting }: OwnPlace): string =>
    `${setting?.within?.from} ${location.file}`
  let first: { loop: FoundLoop; functions: Set<string> } | undefined
  return chains.map(({ frames }) => {
    const loop = loopIn(frames)
    if (!loop?.helper) return loop
    const functions = new Set(frames.map(functionOf))
    const isLater =
      first?.loop.helper === loop.helper &&
      functions.size < first.functions.size &&
      [...functions].every((one) => first!.functions.has(one))
    if (!isLater) first = { loop, functions }
    return first!.loop
  })
}

/** The next loop further out, in a function that calls the one which holds `inner`. */
export function loopAround(frames: OwnPlace[], inner: FoundLoop): Location | undefined {
  const outer = loopIn(frames.slice(inner.index + 1))
  return outer && !outer.isWeak && outer.key !== inner.key ? outer.location : undefined
}
