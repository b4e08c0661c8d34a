import type { Dialect } from '../model/statement.js'

/** Where quoted text or a comment stops. */
export interface Extent {
  /** The position after it. */
  end: number
  closed: boolean
  /** Whether another dialect or server setting would end it somewhere else. */
  ambiguous: boolean
}

const BACKSLASH = 92

/** Reads text in the quotes that open at `start`. A doubled quote stands for itself. */
export function readQuoted(sql: string, start: number, backslashEscapes: boolean): Extent {
  const quote = sql[start]!
  let ambiguous = false
  for (let at = sql.indexOf(quote, start + 1); at >= 0; at = sql.indexOf(quote, at + 1)) {
    let backslashes = 0
    while (sql.charCodeAt(at - backslashes - 1) === BACKSLASH) backslashes++
    if (backslashes % 2 === 1) {
      ambiguous = true
      if (backslashEscapes) continue
    }
    if (sql[at + 1] !== quote) return { end: at + 1, closed: true, ambiguous }
    at++
  }
  return { end: sql.length, closed: false, ambiguous }
}

/** Reads from `start` through the next `closer`. */
export function readThrough(sql: string, start: number, closer: string): Extent {
  const at = sql.indexOf(closer, start)
  return { end: at < 0 ? sql.length : at + closer.length, closed: at >= 0, ambiguous: false }
}

const COMMENT_MARK = /\/\*|\*\//g

/** Reads a block comment. Only Postgres lets them nest. */
export function readBlockComment(sql: string, start: number, dialect: Dialect): Extent {
  let depth = 1
  let ambiguous = false
  COMMENT_MARK.lastIndex = start + 2
  for (let mark = COMMENT_MARK.exec(sql); mark; mark = COMMENT_MARK.exec(sql)) {
    if (mark[0] === '*/') depth--
    else if (dialect === 'postgres') depth++
    else ambiguous = true
    if (depth === 0) return { end: COMMENT_MARK.lastIndex, closed: true, ambiguous }
  }
  return { end: sql.length, closed: false, ambiguous }
}
