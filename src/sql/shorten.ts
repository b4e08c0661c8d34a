import { truncate } from '../text/format.js'
import { type Cut, cutsOf } from './cuts.js'

const STATEMENT = /^[( ]*(?:SELECT|WITH|INSERT|REPLACE|UPDATE|DELETE|MERGE)\b/i

/**
 * A shape on one line, in at most `length` characters. A statement gives up its column lists first,
 * then its inner parts, so that its outer FROM and WHERE stay. Other text loses its end.
 */
export function shortStatement(text: string, length: number): string {
  const line = text.replace(/\s+/g, ' ').trim()
  if (line.length <= length || !STATEMENT.test(line)) return truncate(line, length)
  let made: Cut[] = []
  let size = line.length
  for (const cut of cutsOf(line)) {
    if (size <= length) break
    if (made.some((other) => covers(other, cut))) continue
    made = [...made.filter((other) => !covers(cut, other)), cut]
    size = made.reduce((left, { from, to }) => left - (to - from - 1), line.length)
  }
  let short = ''
  let at = 0
  for (const { from, to } of made.sort((a, b) => a.from - b.from)) {
    short += `${line.slice(at, from)}…`
    at = to
  }
  return truncate(short + line.slice(at), length)
}

function covers(outer: Cut, inner: Cut): boolean {
  return outer.from <= inner.from && inner.to <= outer.to
}
