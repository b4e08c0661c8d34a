// Minifiers' maps are wrong in a few ways that matter for the frame of an `await`. The source shows where.
import { pointOf, positionOf, type Point } from '../../../model/outline.js'
import { positionsIn } from '../../../text/lines.js'
import { isStale, type Segment } from './mappings.js'

const KEYWORD_LENGTH = 'await '.length

const originOf = ({ sourceLine, sourceColumn }: Segment): Point =>
  pointOf({ line: sourceLine + 1, column: sourceColumn + 1 })

/** For the segments of one source. `before` is the segment that came last, of any source. */
export class Repairs {
  /** Where comments may begin. No token does at such a place, so a wrong guess does no harm. */
  private readonly comments: Set<Point>
  private readonly awaitOfOperand = new Map<Point, Point>()
  private readonly awaits: Set<Point>

  constructor(text: string) {
    const positionAt = positionsIn(text)
    const at = (offset: number): Point => pointOf(positionAt(offset))
    this.comments = new Set(Array.from(text.matchAll(/\/[/*]/g), ({ index }) => at(index)))
    for (const { 0: words, index } of text.matchAll(/\bawait\b\s*/g))
      this.awaitOfOperand.set(at(index + words.length), at(index))
    this.awaits = new Set(this.awaitOfOperand.values())
  }

  /**
   * A token may be mapped to a comment that was dropped before it. An `await` that took the place
   * of a variable is mapped both to itself and to that variable's use.
   */
  isMisleading(segment: Segment, before: Segment): boolean {
    if (this.comments.has(originOf(segment))) return true
    const isTwin = segment.line === before.line && segment.column === before.column
    if (!isTwin || segment.source !== before.source || this.awaits.has(originOf(segment)))
      return false
    return this.awaits.has(originOf(before)) || isStale(segment, before)
  }

  /** An `await` that opens a block is mapped to its brace. Returns its own segment, from its operand's. */
  lostAwait(segment: Segment, before: Segment): Segment | undefined {
    const point = this.awaitOfOperand.get(originOf(segment))
    const column = segment.column - KEYWORD_LENGTH
    if (!point || before.line !== segment.line || before.column > column) return undefined
    const isKnown =
      before.source === segment.source && [point, originOf(segment)].includes(originOf(before))
    const source = positionOf(point)
    return isKnown
      ? undefined
      : { ...segment, column, sourceLine: source.line - 1, sourceColumn: source.column - 1 }
  }
}
