// Which sources a bundled module was made of.
import type { App } from '../../model/app.js'
import type { Steps } from '../../model/steps.js'
import { piecesOf } from '../../platform/file-pieces.js'
import { linesOf } from '../call-sites/source-maps/chunk-lines.js'
import type { ChunkLines, IndexedSource, Position } from '../call-sites/source-maps/line-index.js'

/** A module is found in its chunk by this many characters of its start. */
const START_LENGTH = 2000

export interface ModuleSources {
  lines: ChunkLines
  sources: IndexedSource[]
}

/** Where `text` ends, if it starts at the given position. */
function endOf(text: string, [line, column]: Position): Position {
  let lines = 0
  let last = -1
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) {
    lines++
    last = at
  }
  return [line + lines, text.length - last - 1 + (lines === 0 ? column : 0)]
}

/** V8 does not tell where a function lies, so its text is looked for. */
function* startOf(code: string, chunk: string): Steps<Position | undefined> {
  const start = Buffer.from(code.slice(0, START_LENGTH).replace(/[\ud800-\udbff]$/, ''))
  const decoder = new (process.getBuiltinModule('node:string_decoder').StringDecoder)()
  let position: Position = [0, 0]
  for (const [piece] of piecesOf(chunk, [0, Infinity], start.length)) {
    const found = piece.indexOf(start)
    const passed = piece.subarray(0, found < 0 ? -start.length : found)
    position = endOf(decoder.write(passed), position)
    if (found >= 0) return position
    yield
  }
  return undefined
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
  return { lines, sources: start ? lines.sourcesBetween(start, endOf(code, start)) : [] }
}
