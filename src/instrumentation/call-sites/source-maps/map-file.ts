// Reads a source map from disk without ever holding it: a real app's are tens of megabytes each.
import type { Steps } from '../../../model/steps.js'
import { piecesOf, readRange, type Range } from '../../../platform/file-pieces.js'
import type { SourceMap } from './mappings.js'

const QUOTE = 34
const COLON = 58
const BACKSLASH = 92

/** A map in which the mappings and the sources' texts are only places in its file. */
export type MapOutline = SourceMap<Range>

/** The index of the quote that ends a string. Past the end, it is where the next piece goes on. */
function endOfString(piece: Buffer, from: number): number {
  let index = from
  while (index < piece.length && piece[index] !== QUOTE) index += piece[index] === BACKSLASH ? 2 : 1
  return index
}

/** Copies JSON, with a range in place of each long string and without the names. */
class Outliner {
  json = ''
  private key = ''
  /** Where the string that is being read starts in the file. */
  private openAt: number | undefined
  /** The last string, until the next token shows whether it is a key. */
  private closed: Range | undefined
  private skipped = 0

  constructor(private readonly file: string) {}

  read(piece: Buffer, offset: number): void {
    let index = this.skipped
    while (index < piece.length) {
      if (this.openAt !== undefined) {
        index = endOfString(piece, index)
        if (index >= piece.length) break
        this.closed = [this.openAt, offset + index]
        this.openAt = undefined
      } else if (piece[index] === QUOTE) {
        this.openAt = offset + index + 1
      } else if (piece[index]! > 32) {
        if (this.closed) this.addString(this.closed, piece[index] === COLON, piece, offset)
        this.closed = undefined
        const token = String.fromCharCode(piece[index]!)
        if (token === ']') this.key = ''
        if (this.key !== 'names' || token !== ',') this.json += token
      }
      index++
    }
    this.skipped = index - piece.length
  }

  private addString([start, end]: Range, isKey: boolean, piece: Buffer, offset: number): void {
    if (!isKey && this.key === 'names') return
    if (!isKey && (this.key === 'mappings' || this.key === 'sourcesContent')) {
      this.json += `[${start},${end}]`
      return
    }
    const text =
      start >= offset
        ? piece.toString('utf8', start - offset, end - offset)
        : readRange(this.file, [start, end]).toString()
    if (isKey) this.key = text
    this.json += `"${text}"`
  }
}

export function* outlineOf(file: string): Steps<MapOutline> {
  const outliner = new Outliner(file)
  for (const [piece, offset] of piecesOf(file)) {
    outliner.read(piece, offset)
    yield
  }
  return JSON.parse(outliner.json) as MapOutline
}

/** The text of a source, or about its first `maxBytes`. */
export function readContent(file: string, [start, end]: Range, maxBytes: number): string {
  const raw = readRange(file, [start, Math.min(end, start + maxBytes)]).toString()
  // No escape holds a space, so a cut at one leaves valid JSON.
  const whole = end - start > maxBytes ? raw.slice(0, raw.lastIndexOf(' ') + 1) : raw
  return JSON.parse(`"${whole}"`) as string
}
