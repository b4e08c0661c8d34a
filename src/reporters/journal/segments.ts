import { JOURNAL_EXTENSION } from '../../model/journal.js'
import { fs, path } from '../../platform/builtins.js'

/** A stream's share of the cap is held in this many files, and the oldest is dropped whole. */
const SEGMENTS = 8
/** Short-lived processes leave a small file each. */
const MAX_FILES = 500

export interface SegmentWriter {
  append(text: string): void
}

/** Deletes the oldest files of a stream, whoever wrote them, until `keepBytes` or less remain. */
function prune(dir: string, stream: string, keepBytes: number): void {
  const files = fs
    .readdirSync(dir)
    .filter((name) => name.startsWith(`${stream}-`) && name.endsWith(JOURNAL_EXTENSION))
    .flatMap((name) => {
      const file = path.join(dir, name)
      const stats = fs.statSync(file, { throwIfNoEntry: false })
      return stats ? { file, size: stats.size, changedAt: stats.mtimeMs } : []
    })
    .sort((a, b) => b.changedAt - a.changedAt || b.file.localeCompare(a.file))
  let kept = 0
  for (const [index, { file, size }] of files.entries()) {
    kept += size
    if (kept > keepBytes || index >= MAX_FILES) fs.rmSync(file, { force: true })
  }
}

/**
 * Appends to files that only this writer uses, so that processes never mix their lines. The file is
 * opened for each write, because the folder may be deleted at any time.
 */
export function createSegmentWriter(
  dir: string,
  stream: string,
  writerId: string,
  maxBytes: number,
): SegmentWriter {
  const segmentBytes = maxBytes / SEGMENTS
  let sequence = 0
  let file: string | undefined
  let written = 0

  function startSegment(incomingBytes: number): string {
    fs.mkdirSync(dir, { recursive: true })
    prune(dir, stream, maxBytes - Math.max(segmentBytes, incomingBytes))
    written = 0
    const number = String(++sequence).padStart(6, '0')
    return path.join(dir, `${stream}-${writerId}-${number}${JOURNAL_EXTENSION}`)
  }

  function write(text: string, bytes: number): void {
    const target = file && written + bytes <= segmentBytes ? file : startSegment(bytes)
    // A failed write may leave half a line, so the next one starts a new file.
    file = undefined
    fs.appendFileSync(target, text)
    file = target
    written += bytes
  }

  return {
    append(text) {
      const bytes = Buffer.byteLength(text)
      try {
        write(text, bytes)
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error
        write(text, bytes)
      }
    },
  }
}
