// Which sources a bundled module was made of.
import type { App } from '../../model/app.js'
import type { Steps } from '../../model/steps.js'
import { piecesOf } from '../../platform/file-pieces.js'
import { linesOf } from '../locations/chunk-lines.js'
import type { ChunkLines, IndexedSource, Position } from '../locations/line-index.js'

/** A module is found in its chunk by this many characters of its start. */
const START_LENGTH = 2000
const NEWLINE = 10

export interface ModuleSources {
  lines: ChunkLines
  sources: IndexedSource[]
}

/** Moves over UTF-8 text. Columns count UTF-16 units, as in a source map. */
function advance(position: Position, bytes: Buffer, end: number): void {
  let [line, column] = position
  for (let index = 0; index < end; index++) {
    const byte = bytes[index]!
    if (byte === NEWLINE) {
      line++
      column = 0
    } else if (byte < 0x80 || byte >= 0xc0) column += byte >= 0xf0 ? 2 : 1
  }
  position[0] = line
  position[1] = column
}

/** V8 does not tell where a function lies, so its text is looked for. */
function* startOf(code: string, chunk: string): Steps<Position | undefined> {
  const start = Buffer.from(code.slice(0, START_LENGTH).replace(/[\ud800-\udbff]$/, ''))
  const position: Position = [0, 0]
  for (const [piece] of piecesOf(chunk, [0, Infinity], start.length)) {
    const found = piece.indexOf(start)
    advance(position, piece, found < 0 ? piece.length - start.length : found)
    if (found >= 0) return position
    yield
  }
  return undefined
}

function endOf(code: string, [line, column]: Position): Position {
  let lines = 0
  let last = -1
  for (let at = code.indexOf('\n'); at >= 0; at = code.indexOf('\n', at + 1)) {
    lines++
    last = at
  }
  return [line + lines, code.length - last - 1 + (lines === 0 ? column : 0)]
}

/** Gives `undefined` where the chunk has no line index. */
export function* sourcesOfModule(
  app: App,
  chunk: string,
  factory: unknown,
): Steps<ModuleSources | undefined> {
  const lines = yield* linesOf(app, chunk)
  if (!lines) return undefined
  const code = String(factory)
  const start = yield* startOf(code, chunk)
  return { lines, sources: start ? yield* lines.sourcesBetween(start, endOf(code, start)) : [] }
}
