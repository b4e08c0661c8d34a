// Makes a chunk's line index from its source map.
import type { App } from '../../../model/app.js'
import type { Steps } from '../../../model/steps.js'
import { piecesOf, type Range } from '../../../platform/file-pieces.js'
import {
  encodeSegments,
  shifted,
  type Block,
  type ChunkIndex,
  type IndexedSource,
  type Position,
  type Ref,
} from './line-index.js'
import { outlineOf, readContent, type MapOutline } from './map-file.js'
import { copySegment, isStale, MappingsReader, segmentAt, UNMAPPED } from './mappings.js'
import type { Segment } from './mappings.js'
import { MAX_OUTLINED_BYTES, type Outliner } from '../outlines.js'
import { Repairs } from './repairs.js'
import { importsIn, weightOf } from './source-traits.js'
import { ownerOf, sourcePath } from '../sources.js'

const SEGMENTS_PER_BLOCK = 2048
/** Of mappings, between two pauses. */
const STEP_BYTES = 8192
/** Of a longer source, only the start is read for its traits. */
const MAX_CONTENT_BYTES = 128 * 1024

const repairsOf = new WeakMap<IndexedSource, Repairs>()

export interface Indexing {
  app: App
  write(block: Block): Ref
  /** The sources met so far. A bundler puts one file into many chunks. */
  known: Map<string, IndexedSource>
  /** Only the build outlines every file. A server does so when a finding needs it. */
  outliner?: Outliner
}

export interface Chunk {
  file: string
  map: string
  /** Whether a stack frame can lie between two columns of a line. By default, anywhere. */
  canHoldFrame?(line: number, from: number, to: number): boolean
}

/** Takes a map's segments in order, and keeps those that tell one frame's origin from another's. */
class SegmentFilter {
  readonly index: ChunkIndex = { sources: [], blocks: [] }
  private readonly held = segmentAt(-1, 0)
  private last = segmentAt(-1, 0)
  private kept: Segment[] = []

  constructor(
    private readonly chunk: Chunk,
    private readonly indexing: Indexing,
  ) {}

  add(segment: Segment): void {
    const { held } = this
    const source = segment.source === UNMAPPED ? undefined : this.index.sources[segment.source]
    const repairs = source?.file === undefined ? undefined : repairsOf.get(source)
    if (repairs ? repairs.isMisleading(segment, held) : isStale(segment, held)) return
    const lost = repairs?.lostAwait(segment, held)
    if (lost) this.hold(lost)
    this.hold(segment)
  }

  private hold(segment: Segment): void {
    const { held } = this
    if (segment.line !== held.line) this.judge(Infinity)
    else if (segment.column !== held.column) this.judge(segment.column)
    copySegment(segment, held)
  }

  end(): void {
    this.judge(Infinity)
    this.writeBlock()
  }

  private judge(endColumn: number): void {
    if (this.held.line < 0 || !this.isNeeded(endColumn)) return
    this.last = { ...this.held }
    if (!this.isOwn(this.last)) this.last.sourceLine = this.last.sourceColumn = 0
    if (this.kept.push(this.last) === SEGMENTS_PER_BLOCK) this.writeBlock()
  }

  private isNeeded(endColumn: number): boolean {
    const { held, last } = this
    if (held.source === UNMAPPED) return this.isOwn(last)
    if (held.source !== last.source) return true
    if (!this.isOwn(held)) return false
    if (held.line !== last.line || held.sourceLine !== last.sourceLine) return true
    return (
      held.sourceColumn !== last.sourceColumn &&
      (this.chunk.canHoldFrame?.(held.line, held.column, endColumn) ?? true)
    )
  }

  private isOwn({ source }: Segment): boolean {
    return source !== UNMAPPED && this.index.sources[source]?.file !== undefined
  }

  private writeBlock(): void {
    const [first] = this.kept
    if (!first) return
    const ref = this.indexing.write(encodeSegments(this.kept))
    const sources = new Set(this.kept.map(({ source }) => source))
    this.index.blocks.push([first.line, first.column, ref, [...sources]])
    this.kept = []
  }
}

function describe(name: string, content: Range | undefined, chunk: Chunk, indexing: Indexing) {
  const { app, write, known, outliner } = indexing
  const file = sourcePath(name, chunk.file, app)
  const bytes = content ? content[1] - content[0] : 0
  // A client component stands in the server's layer too, under its own name, as a stub.
  const key = `${bytes} ${file}`
  let source = known.get(key)
  if (source) return source
  known.set(key, (source = ownerOf(file, app)))
  if (!content || (source.package ?? source.file ?? 'next') === 'next') return source

  const isOutlined = source.file !== undefined && bytes <= MAX_OUTLINED_BYTES
  const text = readContent(chunk.map, content, isOutlined ? bytes : MAX_CONTENT_BYTES)
  source.weight = weightOf(text, source.package ? bytes : 0)
  const imports = source.file ? importsIn(text) : []
  if (imports.length > 0) source.imports = write(imports)
  if (source.file) repairsOf.set(source, new Repairs(text))
  const outline = isOutlined ? outliner?.(source.file!, text) : undefined
  if (outline) source.outline = write(shifted(outline, 1))
  else if (isOutlined && !outliner) source.content = content
  return source
}

function* plainMapsIn(map: MapOutline, at: Position): Generator<[MapOutline, Position]> {
  if (!map.sections) yield [map, at]
  for (const { offset, map: section } of map.sections ?? []) {
    const column = offset.column + (offset.line === 0 ? at[1] : 0)
    yield* plainMapsIn(section, [at[0] + offset.line, column])
  }
}

/** Writes the blocks of a chunk's index, and returns where its head lies. */
export function* indexChunk(chunk: Chunk, indexing: Indexing): Steps<Ref> {
  const filter = new SegmentFilter(chunk, indexing)
  const { sources } = filter.index
  for (const [map, [line, column]] of plainMapsIn(yield* outlineOf(chunk.map), [0, 0])) {
    const firstSource = sources.length
    for (const [index, name] of (map.sources ?? []).entries()) {
      const content = map.sourcesContent?.[index] ?? undefined
      sources.push(name ? describe((map.sourceRoot ?? '') + name, content, chunk, indexing) : {})
      yield
    }

    const moved = segmentAt(line, column)
    filter.add(moved)
    const reader = new MappingsReader((segment) => {
      copySegment(segment, moved)
      if (segment.line === 0) moved.column += column
      if (segment.source !== UNMAPPED) moved.source += firstSource
      moved.line += line
      filter.add(moved)
    })
    for (const [piece] of map.mappings ? piecesOf(chunk.map, map.mappings) : []) {
      for (let start = 0; start < piece.length; start += STEP_BYTES) {
        reader.read(piece.subarray(start, start + STEP_BYTES))
        yield
      }
    }
    reader.endLine()
  }
  filter.end()
  return indexing.write(filter.index)
}
