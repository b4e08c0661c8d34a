import type { Caller, Finding, Location } from '../model/finding.js'

const MAX_BETWEEN = 4
const MAX_CALLERS = 3

type Placed = Pick<Finding, 'location' | 'loop' | 'callers'>

const isOnLine = (a: Location, b: Location): boolean => a.file === b.file && a.line === b.line

function describe({ name, file, line }: Caller): string {
  return name ? `${name} (${file}:${line})` : `${file}:${line}`
}

/** From `location` outward, with `location` itself. */
function framesOf({ location, callers = [] }: Placed): Caller[] {
  // `scan` places a finding at the call in its loop, which is the last of its callers.
  const isListed = [callers[0], callers.at(-1)].some(
    (one) => one && location && isOnLine(one, location),
  )
  return location && !isListed ? [location, ...callers] : callers
}

/** Outermost first. */
function between(frames: Caller[], loop: Location): Caller[] {
  const exact = frames.findIndex((frame) => isOnLine(frame, loop) && frame.column === loop.column)
  const end = exact >= 0 ? exact : frames.findIndex((frame) => isOnLine(frame, loop))
  if (end >= 0) return frames.slice(0, end).toReversed()
  // A loop is shown at its first call, and this one lies further down in its body.
  const [inBody] = frames
    .filter(({ file, line }) => file === loop.file && line > loop.line)
    .sort((a, b) => a.line - b.line)
  // Or else a long chain has been cut off before its loop.
  return frames.slice(0, inBody ? frames.indexOf(inBody) + 1 : undefined).toReversed()
}

function listOf(names: string[]): string {
  const kept = MAX_BETWEEN / 2
  const shown =
    names.length > MAX_BETWEEN + 1
      ? [...names.slice(0, kept), `${names.length - 2 * kept} more`, ...names.slice(-kept)]
      : names
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} and ${shown.at(-1)}` : shown.join('')
}

/** The way from a finding's loop to its call or, with no loop, who made the call. */
export function describePath(finding: Placed): string | undefined {
  const frames = framesOf(finding)
  if (finding.loop) {
    const names = between(frames, finding.loop).map(describe)
    return names.length > 0 ? `Through ${listOf(names)}` : undefined
  }
  const names = frames.slice(1, 1 + MAX_CALLERS).map(describe)
  return names.length > 0 ? `Called from ${names.join(', from ')}` : undefined
}
