// The line index: what a finding needs of a chunk's source map, in blocks that are read one at a time.
import type { Mark, Outline } from '../../../model/outline.js'
import type { Range } from '../../../platform/file-pieces.js'
import { segmentAt, UNMAPPED, type Segment } from './mappings.js'
import type { Import } from './source-traits.js'
import type { Owner } from '../sources.js'

/** Where a block lies in its store. */
export type Ref = number

export interface IndexedSource extends Owner {
  /** See `weightOf`. */
  weight?: number
  /** A block with the imports of one of the app's own files. */
  imports?: Ref
  /** A block with its outline, in an index that the build wrote. */
  outline?: Ref
  /** In any other index, where its text lies in the map. */
  content?: Range
}

export type Position = [line: number, column: number]

/** The head of one chunk's index. Its segments are all of the app's lines, and one for each other source. */
export interface ChunkIndex {
  sources: IndexedSource[]
  /** In order, each with the place of its first segment and the sources of all. */
  blocks: [...Position, Ref, sources: number[]][]
}

/** A list for each field, as differences from the segment before, which compress well. */
export type SegmentBlock = [number[], number[], number[], number[], number[]]

export interface Directory {
  /** By a chunk's path in `distDir`: its head, and the size that it had when it was indexed. */
  chunks: Record<string, [head: Ref, bytes: number]>
  /** The components that no loop renders, and how often at most the app writes each out. */
  writtenOut: Record<string, number>
}

export type Block = ChunkIndex | SegmentBlock | Import[] | Outline | Directory

export interface BlockReader {
  read<Content extends Block>(ref: Ref): Content
}

export function encodeSegments(segments: Segment[]): SegmentBlock {
  const block: SegmentBlock = [[], [], [], [], []]
  let before = segmentAt(0, 0)
  for (const segment of segments) {
    block[0].push(segment.line - before.line)
    block[1].push(segment.column - (segment.line === before.line ? before.column : 0))
    block[2].push(segment.source - before.source)
    block[3].push(segment.sourceLine - before.sourceLine)
    block[4].push(segment.sourceColumn)
    before = segment
  }
  return block
}

/** With `sign` 1, each place becomes a difference from one near it, which compresses well. -1 undoes it. */
export function shifted({ marks, functions, ...rest }: Outline, sign: 1 | -1): Outline {
  function shift<Part extends Mark>(parts: Part[]): Part[] {
    let before = 0
    return parts.map((part) => {
      const from = part.from - sign * before
      before = sign === 1 ? part.from : from
      const loop = part.loop && { ...part.loop, at: part.loop.at - sign * before }
      return { ...part, from, to: part.to - sign * before, loop }
    })
  }
  return { ...rest, marks: shift(marks), functions: shift(functions), elements: [] }
}

/** Gives the same object each time. */
function* segmentsIn(block: SegmentBlock): Generator<Segment> {
  const [lines, columns, sources, sourceLines, sourceColumns] = block
  const segment = segmentAt(0, 0)
  for (let index = 0; index < lines.length; index++) {
    segment.line += lines[index]!
    segment.column = columns[index]! + (lines[index] === 0 ? segment.column : 0)
    segment.source += sources[index]!
    segment.sourceLine += sourceLines[index]!
    segment.sourceColumn = sourceColumns[index]!
    yield segment
  }
}

const isAfter = (line: number, column: number, position: Position): boolean =>
  line > position[0] || (line === position[0] && column > position[1])

/** Reads one chunk's index. Positions are 0-based. */
export class ChunkLines {
  constructor(
    private readonly index: ChunkIndex,
    private readonly store: BlockReader,
  ) {}

  originAt(
    position: Position,
  ): { source: IndexedSource; line: number; column: number } | undefined {
    const ref = this.index.blocks[this.blockAt(position)]?.[2]
    if (ref === undefined) return undefined
    let { source, line, sourceLine, sourceColumn } = segmentAt(0, 0)
    for (const segment of segmentsIn(this.store.read(ref))) {
      if (isAfter(segment.line, segment.column, position)) break
      ;({ source, line, sourceLine, sourceColumn } = segment)
    }
    const found = this.index.sources[source]
    // A segment of the app's own holds for the rest of its line only.
    if (!found || (found.file && line !== position[0])) return undefined
    return { source: found, line: sourceLine, column: sourceColumn }
  }

  /** The sources that the generated code between two positions comes from. */
  sourcesBetween(from: Position, to: Position): IndexedSource[] {
    const blocks = this.index.blocks.slice(Math.max(0, this.blockAt(from)), this.blockAt(to) + 1)
    const found = new Set(blocks.slice(1, -1).flatMap(([, , , sources]) => sources))
    for (const [, , ref] of [...blocks.slice(0, 1), ...blocks.slice(1).slice(-1)]) {
      for (const { line, column, source } of segmentsIn(this.store.read(ref))) {
        if (isAfter(line, column + 1, from) && !isAfter(line, column + 1, to)) found.add(source)
      }
    }
    found.delete(UNMAPPED)
    return Array.from(found, (source) => this.index.sources[source]!)
  }

  ownSources(): IndexedSource[] {
    return this.index.sources.filter(({ file }) => file)
  }

  importsOf({ imports }: IndexedSource): Import[] {
    return imports === undefined ? [] : this.store.read(imports)
  }

  outlineOf({ outline }: IndexedSource): Outline | undefined {
    return outline === undefined ? undefined : shifted(this.store.read(outline), -1)
  }

  private blockAt(position: Position): number {
    return this.index.blocks.findLastIndex(([line, column]) => !isAfter(line, column, position))
  }
}
