// All numbers in this file are 0-based, as in source maps.

/** A source map, plain or made of sections. `Text` stands for its long strings. */
export interface SourceMap<Text = string> {
  sources?: (string | null)[]
  sourcesContent?: (Text | null)[]
  sourceRoot?: string
  mappings?: Text
  sections?: { offset: { line: number; column: number }; map: SourceMap<Text> }[]
}

export interface Origin {
  source: string
  /** The source's text, where the map has it. */
  content?: string
  line: number
  column: number
}

/** A place in generated code, and where the code from there on comes from. */
export interface Segment {
  line: number
  column: number
  /** An index into the sources, or `UNMAPPED`. */
  source: number
  sourceLine: number
  sourceColumn: number
}

export const UNMAPPED = -1

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/'
const DIGITS = new Uint8Array(256)
for (let digit = 0; digit < ALPHABET.length; digit++) DIGITS[ALPHABET.charCodeAt(digit)] = digit
const COMMA = 44
const SEMICOLON = 59
/** JSON may write a slash as `\/`. */
const BACKSLASH = 92

export const segmentAt = (line: number, column: number): Segment => ({
  line,
  column,
  source: UNMAPPED,
  sourceLine: 0,
  sourceColumn: 0,
})

export function copySegment(from: Segment, to: Segment): void {
  to.line = from.line
  to.column = from.column
  to.source = from.source
  to.sourceLine = from.sourceLine
  to.sourceColumn = from.sourceColumn
}

/** Whether `segment` gives way to the one before it, at the same place. */
export function isStale(segment: Segment, before: Segment): boolean {
  // Turbopack's minifier maps a token twice: to itself, and to a comment that it dropped above.
  return (
    segment.column === before.column &&
    segment.line === before.line &&
    segment.source === before.source &&
    segment.sourceLine < before.sourceLine
  )
}

/**
 * Decodes mappings as they come, and keeps none. Libraries decode the whole map first, which for a
 * large chunk takes hundreds of milliseconds and as many megabytes.
 */
export class MappingsReader {
  /** Generated column, source, original line, original column, name. */
  private readonly fields = new Int32Array(5)
  private readonly segment = segmentAt(0, 0)
  private field = 0
  private value = 0
  private shift = 0

  /** `take` gets the same object each time. */
  constructor(private readonly take: (segment: Segment) => void) {}

  read(bytes: Uint8Array): void {
    let { value, shift } = this
    for (let index = 0; index < bytes.length; index++) {
      const code = bytes[index]!
      if (code === COMMA) this.endSegment()
      else if (code === SEMICOLON) this.endLine()
      else if (code !== BACKSLASH) {
        const digit = DIGITS[code]!
        value |= (digit & 31) << shift
        shift += 5
        if (digit >= 32) continue
        this.fields[this.field++]! += value & 1 ? -(value >>> 1) : value >>> 1
        value = 0
        shift = 0
      }
    }
    this.value = value
    this.shift = shift
  }

  /** Call it after the last bytes too. */
  endLine(): void {
    this.endSegment()
    this.fields[0] = 0
    this.segment.line++
  }

  private endSegment(): void {
    const { fields, segment, field } = this
    if (field === 0) return
    this.field = 0
    segment.column = fields[0]!
    segment.source = field < 4 ? UNMAPPED : fields[1]!
    segment.sourceLine = fields[2]!
    segment.sourceColumn = fields[3]!
    this.take(segment)
  }
}

/** For a map that is in memory anyway: the dev server's, or a test runner's. */
export function originOf(map: SourceMap, line: number, column: number): Origin | undefined {
  if (map.sections) {
    const section = map.sections.findLast(
      ({ offset }) => offset.line < line || (offset.line === line && offset.column <= column),
    )
    if (!section) return undefined
    const { offset } = section
    return originOf(
      section.map,
      line - offset.line,
      line === offset.line ? column - offset.column : column,
    )
  }
  const found = segmentAt(-1, 0)
  const reader = new MappingsReader((segment) => {
    if (segment.line === line && segment.column <= column && !isStale(segment, found))
      copySegment(segment, found)
  })
  reader.read(Buffer.from((map.mappings ?? '').split(';', line + 1).join(';'), 'latin1'))
  reader.endLine()
  const source = map.sources?.[found.source]
  if (!source) return undefined
  return {
    source: (map.sourceRoot ?? '') + source,
    content: map.sourcesContent?.[found.source] ?? undefined,
    line: found.sourceLine,
    column: found.sourceColumn,
  }
}
