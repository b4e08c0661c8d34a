// V8's async stacks hold only functions that await. A function that returns its query is gone by
// the time the query runs, so it is given one that awaits in its place.
import type MagicString from 'magic-string'
import type { Unawaited } from '../analysis/unawaited.js'
import { KEEP_FRAME_KEY } from '../model/kept-frame.js'

/** It names nothing of the module, because a function may be sent elsewhere as text: `page.evaluate(…)`. */
const KEEP = `(globalThis.${KEEP_FRAME_KEY} ?? ((_, query) => query))`

export function keepFrames(edited: MagicString, queries: Unawaited[]): void {
  const text = edited.original
  for (const { node, isFresh } of queries) {
    const { start, end } = node
    // Inserted text has no place in the source map. Text that replaces a character has that one's.
    edited.update(start, start + 1, `${KEEP}(async (v) => await v, ${text[start]}`)
    edited.appendLeft(end, isFresh ? ', true)' : ')')
  }
}
