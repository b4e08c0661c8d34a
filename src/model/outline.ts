// What a stack cannot tell of a source file: where its loops, functions and awaits lie. It is plain
// JSON, and of the file's text it holds names only.
import type { MemoOutline } from './memo.js'

/** A line and a column in one number, so that places compare as numbers do. */
export type Point = number

const COLUMNS = 100_000

export function pointOf({ line, column }: { line: number; column: number }): Point {
  return line * COLUMNS + Math.min(column, COLUMNS - 1)
}

export function positionOf(point: Point): { line: number; column: number } {
  return { line: Math.floor(point / COLUMNS), column: point % COLUMNS }
}

export interface Span {
  from: Point
  to: Point
}

export interface LoopMark {
  /** Names the loop within its file, without a line. */
  key: string
  /** The call or element to point at. */
  at: Point
  /** It is blamed only where no better loop is found: recursion, chunks, or a call that never varies. */
  isWeak?: true
  /** It calls a function that it was given, so the loop to edit is with its caller. */
  isGeneric?: true
  /** A turn finds what the next ones ask for. */
  isWalk?: true
  /** It goes through no list of items, but through chunks, or on until something happens. */
  isOpenEnded?: true
}

/** What a frame in this span is part of. The innermost span counts. */
export interface Mark extends Span {
  loop?: LoopMark
  /** It waits for a list of this many calls that are written out. */
  listed?: number
  /** It is tried again, with other values, until it succeeds. */
  isRetried?: true
}

/** A function that has a name. Callbacks count as part of the function around them. */
export interface FunctionMark extends Span {
  name: string
  isAction?: true
  isDefaultExport?: true
  /** It guards or changes something, so its caller may count on more than its result. */
  hasEffects?: true
  /** The awaits from which a later call of its own may take a value. */
  inputs?: Input[]
  /** It calls itself. */
  recursion?: LoopMark
  /** A `map` or the like in this file is given it by name. */
  mapped?: LoopMark
}

/** A component that is written in a function. `repeats`: a loop or a callback may render it again. */
export interface Element {
  name: string
  owner: string
  repeats: boolean
}

export interface Input extends Span {
  /** Of what is awaited. */
  name: string
  /** Where its statement begins. */
  since: Point
}

/** An await that may make calls. */
export interface Wait extends Span {
  at: Point
  /** The earlier waits of its sequence whose results may reach it, by index. */
  needs: number[]
  /** It calls a function of the app's, which has to be on the stack to be judged. */
  isOnHelper?: true
}

/** A component that is rendered after a sequence. */
export interface Child extends Pick<Wait, 'at' | 'needs'> {
  name: string
}

/** Awaits that follow each other in one block, with no guard and no side effect between them. */
export interface Sequence {
  waits: Wait[]
  children?: Child[]
}

export interface Outline extends MemoOutline {
  marks: Mark[]
  functions: FunctionMark[]
  elements: Element[]
  sequences?: Sequence[]
}

export function innermost<Found extends Span>(spans: Found[], point: Point): Found | undefined {
  let found: Found | undefined
  for (const span of spans) {
    if (span.from > point || point >= span.to) continue
    if (!found || span.to - span.from < found.to - found.from) found = span
  }
  return found
}
