import type { Scan } from './tokens.js'

const MAX_TEXT_LENGTH = 2000

/** The statement as written, with `?` for each literal and for all that is hidden. */
export function shapeText(sql: string, scan: Scan, conceals = true): string {
  let text = ''
  let fittingLength = 0
  let at = 0
  for (const token of scan.tokens) {
    const gap = sql.slice(at, token.start)
    if (text) text += token.afterComment ? spaceAround(gap) : gap
    const hidden = token.end > scan.hiddenFrom
    text += hidden || (conceals && token.concealed) || token.type === 'literal' ? '?' : token.text
    if (text.length > MAX_TEXT_LENGTH) return `${text.slice(0, fittingLength)}…`
    if (hidden) return text
    if (text.length < MAX_TEXT_LENGTH) fittingLength = text.length
    at = token.end
  }
  return scan.end < sql.length ? `${text.slice(0, fittingLength)}…` : text
}

/** The space before and after the comments in a gap, and at least enough to keep two words apart. */
function spaceAround(gap: string): string {
  const before = gap.slice(0, gap.length - gap.trimStart().length)
  const trailing = gap.slice(gap.trimEnd().length)
  // The spaces that end a line comment are part of it.
  const after = trailing.slice(Math.max(0, trailing.indexOf('\n')))
  return before + after || ' '
}
