// Reads files of any size in little memory. No file stays open between two reads, because the work
// that asked for them may never go on.
import { fs } from './builtins.js'

const PIECE_BYTES = 64 * 1024

/** Offsets into a file: of the first byte, and of the one after the last. */
export type Range = [start: number, end: number]

function readInto(buffer: Buffer, file: string, position: number): Buffer {
  const descriptor = fs.openSync(file, 'r')
  try {
    return buffer.subarray(0, fs.readSync(descriptor, buffer, 0, buffer.length, position))
  } finally {
    fs.closeSync(descriptor)
  }
}

export function readRange(file: string, [start, end]: Range): Buffer {
  return readInto(Buffer.allocUnsafe(end - start), file, start)
}

/** Each piece with its offset. A piece is overwritten by the next, which repeats `overlap` bytes. */
export function* piecesOf(
  file: string,
  [start, end]: Range = [0, Infinity],
  overlap = 0,
): Generator<[piece: Buffer, offset: number]> {
  const buffer = Buffer.allocUnsafe(Math.min(PIECE_BYTES + overlap, end - start))
  for (let offset = start; offset < end; offset += PIECE_BYTES) {
    const piece = readInto(buffer.subarray(0, Math.min(buffer.length, end - offset)), file, offset)
    if (piece.length === 0) return
    yield [piece, offset]
  }
}
