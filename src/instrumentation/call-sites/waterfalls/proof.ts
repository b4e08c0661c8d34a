// Puts a request's calls at the awaits that led to them, and asks the source which are independent.
import { innermost, pointOf, positionOf } from '../../../model/outline.js'
import type { Point, Sequence, Wait } from '../../../model/outline.js'
import type { Steps } from '../../../model/steps.js'
import type { Stage, Waterfall } from '../../../model/waterfall.js'
import { chainOfSample } from '../chains.js'
import type { OwnPlace, Placer } from '../places.js'
import { Seen, type SampledCall } from './seen.js'

interface Sighted {
  file: string
  name: string | undefined
  sequence: Sequence
  waits: Map<number, Seen>
}

function seenAt<Key>(all: Map<Key, Seen>, key: Key): Seen {
  if (!all.has(key)) all.set(key, new Seen())
  return all.get(key)!
}

function waitAt({ location, setting }: OwnPlace): [Sequence, Wait] | undefined {
  const sequences = setting?.sequences ?? []
  const all = sequences.flatMap(({ waits }) => waits)
  const wait = innermost(all, pointOf(location))
  return wait && [sequences.find(({ waits }) => waits.includes(wait))!, wait]
}

/** The stretches of awaits that all read. One that made no call may have done anything. */
function stretchesOf({ sequence, waits }: Sighted): number[][] {
  const stretches: number[][] = [[]]
  for (const index of sequence.waits.keys()) {
    const seen = waits.get(index)
    if (seen && !seen.isUnfit) stretches.at(-1)!.push(index)
    if (!seen || seen.isUnfit || seen.isLast) stretches.push([])
  }
  return stretches
}

/** The most awaits that are equally many results away from the start, and so need none of each other. */
function widestIn(stretch: number[], { sequence, waits }: Sighted): number[] {
  const depths = new Map<number, number>()
  const levels: number[][] = []
  for (const index of stretch) {
    const seen = waits.get(index)!
    const needed = [...depths]
      .filter(
        ([earlier]) =>
          sequence.waits[index]!.needs.includes(earlier) || seen.mayNeed(waits.get(earlier)!),
      )
      .map(([, depth]) => depth)
    const depth = Math.max(-1, ...needed) + 1
    depths.set(index, depth)
    const level = (levels[depth] ??= [])
    if (!level.some((other) => seen.sharesLane(waits.get(other)!))) level.push(index)
  }
  return levels.reduce((most, level) => (level.length > most.length ? level : most), [])
}

function* waterfallsOf(
  sighted: Sighted,
  components: Map<string, Seen>,
): Generator<Waterfall<number>> {
  const { file, name, sequence, waits } = sighted
  const stage = (at: Point, { calls }: Seen): Stage<number> => ({
    location: { file, ...positionOf(at) },
    calls: calls.map(({ id }) => id),
  })
  const stageOf = (index: number): Stage<number> =>
    stage(sequence.waits[index]!.at, waits.get(index)!)

  const stretches = stretchesOf(sighted)
  for (const stretch of stretches) {
    const children = stretch === stretches.at(-1) ? (sequence.children ?? []) : []
    const delayed = children.flatMap(({ name: component, at, needs }) => {
      const seen = components.get(component)
      const isTwice = children.some((other) => other.name === component && other.at !== at)
      if (!seen || seen.isUnfit || isTwice) return []
      const needed = [...needs, ...stretch.filter((index) => seen.mayNeed(waits.get(index)!))]
      const by = stretch.filter((index) => index > Math.max(-1, ...needed))
      if (by.length === 0 || by.some((index) => seen.sharesLane(waits.get(index)!))) return []
      return { child: { ...stage(at, seen), component }, by: by.map(stageOf) }
    })
    const together = widestIn(stretch, sighted).map(stageOf)
    if (together.length > 1 || delayed.length > 0) yield { name, together, delayed }
  }
}

export function* prove(calls: SampledCall[], place: Placer): Steps<Waterfall<number>[]> {
  const sequences = new Map<string, Sighted>()
  const components = new Map<string, Seen>()
  for (const call of calls) {
    // Without the elements that dev knows of, so that production comes to the same verdict.
    const stacks = { ...call.sample.stacks, owner: undefined }
    const { frames } = yield* chainOfSample({ ...call.sample, stacks }, place)
    const isUnfit = !call.isPlainRead || frames.some(({ setting }) => setting?.mark?.loop)
    const outermost = frames.at(-1)?.setting?.within?.name
    if (outermost) seenAt(components, outermost).add(call, frames, isUnfit)

    for (const [depth, frame] of frames.entries()) {
      const [sequence, wait] = waitAt(frame) ?? []
      if (!sequence || !wait) continue
      const { file } = frame.location
      const within = frame.setting?.within
      const key = `${sequence.waits[0]!.at} ${file}`
      const sighted = sequences.get(key) ?? { file, name: within?.name, sequence, waits: new Map() }
      sequences.set(key, sighted)
      const helpers = frames
        .slice(0, depth)
        .filter((one) => one.location.file !== file || one.setting?.within?.from !== within?.from)
      const isUnread = helpers.some(({ setting }) => !setting) || (wait.isOnHelper && !helpers[0])
      seenAt(sighted.waits, sequence.waits.indexOf(wait)).add(
        call,
        helpers,
        isUnfit || Boolean(isUnread),
      )
    }
    yield
  }
  return [...sequences.values()].flatMap((sighted) => [...waterfallsOf(sighted, components)])
}
