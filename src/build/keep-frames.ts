// V8's async stacks hold only functions that await. A function that returns its query is gone by
// the time the query runs, so it is given one that awaits in its place.
import type MagicString from 'magic-string'
import type { Unawaited } from '../analysis/unawaited.js'
import { KEEP_FRAME_KEY } from '../model/kept-frame.js'

export const KEEP = '__nextCheckupKeep'

/** A declaration, so that it can stand at the end and move no line. */
const KEEPER = `
;function ${KEEP}(wait, query, isFresh) {
  const keep = globalThis[Symbol.for('${KEEP_FRAME_KEY}')]
  return keep ? keep(wait, query, isFresh) : query
}
`

export function keepFrames(edited: MagicString, queries: Unawaited[]): void {
  const text = edited.original
  for (const { node, isFresh } of queries) {
    const { start, end } = node
    // As in `return(await connect()).user.findMany()`.
    const gap = /\w/.test(text[start - 1] ?? '') ? ' ' : ''
    // Inserted text has no place in the source map. Text that replaces a character has that one's.
    edited.update(start, start + 1, `${gap}${KEEP}(async (v) => await v, ${text[start]}`)
    edited.appendLeft(end, isFresh ? ', true)' : ')')
  }
  if (queries.length > 0) edited.append(KEEPER)
}
