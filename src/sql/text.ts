import { shortStatement } from './shorten.js'
import type { Scan } from './tokens.js'
import type { Node } from './tree.js'

const MAX_TEXT_LENGTH = 2000
const ABRIDGED_LENGTH = 1000

/** The statement as written, with `?` for each literal and for all that is hidden. */
export function shapeText(
  sql: string,
  scan: Scan,
  conceals = true,
  most = MAX_TEXT_LENGTH,
): string {
  let text = ''
  let fittingLength = 0
  let at = 0
  for (const token of scan.tokens) {
    const gap = sql.slice(at, token.start)
    if (text) text += token.afterComment ? spaceAround(gap) : gap
    const hidden = token.end > scan.hiddenFrom
    text += hidden || (conceals && token.concealed) || token.type === 'literal' ? '?' : token.text
    if (text.length > most) return `${text.slice(0, fittingLength)}…`
    if (hidden) return text
    if (text.length < most) fittingLength = text.length
    at = token.end
  }
  return scan.end < sql.length ? `${text.slice(0, fittingLength)}…` : text
}

/** For a statement whose text was cut, perhaps before the FROM or WHERE among its outer `nodes`. */
export function abridgedText(sql: string, scan: Scan, nodes: Node[]): string | undefined {
  const last = nodes.findLast(({ keyword }) => keyword === 'FROM' || keyword === 'WHERE')
  // The usual long statements, a bulk insert and a long list in a filter, lose nothing.
  if (last?.type !== 'word' || (last.keyword === 'WHERE' && last.end < ABRIDGED_LENGTH))
    return undefined
  return shortStatement(shapeText(sql, scan, true, Infinity), ABRIDGED_LENGTH)
}

/** The space before and after the comments in a gap, and at least enough to keep two words apart. */
function spaceAround(gap: string): string {
  const before = gap.slice(0, gap.length - gap.trimStart().length)
  const trailing = gap.slice(gap.trimEnd().length)
  // The spaces that end a line comment are part of it.
  const after = trailing.slice(Math.max(0, trailing.indexOf('\n')))
  return before + after || ' '
}
