/** A source map, plain or made of sections. */
export interface SourceMap {
  sources?: (string | null)[]
  sourcesContent?: (string | null)[]
  sourceRoot?: string
  mappings?: string
  sections?: { offset: { line: number; column: number }; map: SourceMap }[]
}

/** All numbers in this file are 0-based, as in source maps. */
export interface Origin {
  source: string
  line: number
  column: number
}

const ALPHABET = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/'
const DIGITS = new Uint8Array(128)
for (let digit = 0; digit < ALPHABET.length; digit++) DIGITS[ALPHABET.charCodeAt(digit)] = digit
const COMMA = 44
const SEMICOLON = 59

/** Turbopack's minifier maps a token twice: to itself, and to a comment that it dropped above. */
function isStale(segment: Int32Array, other: Int32Array | undefined): boolean {
  if (!other) return false
  return segment[0] === other[0] && segment[1] === other[1] && segment[2]! < other[2]!
}

/**
 * Reads the mappings only up to the position, and keeps none. Libraries decode the whole map first,
 * which for a large chunk blocks the event loop for hundreds of milliseconds.
 */
function scan(
  mappings: string,
  line: number,
  column: number,
  passed?: (line: number, segment: Int32Array) => void,
): Int32Array | undefined {
  // Generated column, source, original line, original column, name.
  const fields = new Int32Array(5)
  let best: Int32Array | undefined
  let currentLine = 0
  let field = 0
  let value = 0
  let shift = 0

  for (let index = 0; index <= mappings.length; index++) {
    const code = index < mappings.length ? mappings.charCodeAt(index) : SEMICOLON
    if (code === COMMA || code === SEMICOLON) {
      if (currentLine === line && field > 0) {
        if (fields[0]! > column) break
        if (field < 4) best = undefined
        else if (!isStale(fields, best)) (best ??= new Int32Array(5)).set(fields)
      }
      if (field >= 4) passed?.(currentLine, fields)
      field = 0
      if (code === SEMICOLON) {
        if (++currentLine > line) break
        fields[0] = 0
      }
      continue
    }
    const digit = DIGITS[code] ?? 0
    value |= (digit & 31) << shift
    shift += 5
    if (digit < 32) {
      fields[field++]! += value & 1 ? -(value >>> 1) : value >>> 1
      value = 0
      shift = 0
    }
  }
  return best
}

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
  const found = scan(map.mappings ?? '', line, column)
  const source = found && map.sources?.[found[1]!]
  if (!found || !source) return undefined
  return { source: (map.sourceRoot ?? '') + source, line: found[2]!, column: found[3]! }
}

type Position = [line: number, column: number]

/** The sources that the generated code between two positions comes from, with their text. */
export function originsBetween(
  map: SourceMap,
  from: Position,
  to: Position,
): { source: string; content?: string | null }[] {
  if (map.sections) {
    return map.sections.flatMap(({ offset, map: section }) => {
      const within = ([line, column]: Position): Position => [
        line - offset.line,
        line === offset.line ? column - offset.column : column,
      ]
      return originsBetween(section, within(from), within(to))
    })
  }
  const indexes = new Set<number>()
  if (to[0] >= 0) {
    scan(map.mappings ?? '', to[0], to[1] - 1, (line, segment) => {
      if (line > from[0] || (line === from[0] && segment[0]! >= from[1])) indexes.add(segment[1]!)
    })
  }
  return [...indexes].flatMap((index) => {
    const source = map.sources?.[index]
    return source
      ? { source: (map.sourceRoot ?? '') + source, content: map.sourcesContent?.[index] }
      : []
  })
}
