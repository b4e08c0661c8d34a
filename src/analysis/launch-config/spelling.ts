// The keywords of a configuration, as people mistype them.
import { diffChars } from 'diff'

export const KEYWORDS = {
  type: ['node', 'pwa-node', 'node-terminal'],
  request: ['launch', 'attach'],
}

/** A debugger of its own. */
const OTHER_TYPE = 'node2'

/** The keyword that `typed` is, apart from case, punctuation and one slip of a finger. */
export function keywordFor(key: keyof typeof KEYWORDS, typed: unknown): string | undefined {
  if (typeof typed !== 'string' || typed.length > 40 || typed === OTHER_TYPE) return undefined
  const letters = (text: string): string =>
    text
      .normalize('NFKC')
      .toLowerCase()
      .replace(/[^a-z]/g, '')
  return KEYWORDS[key].find((keyword) => {
    const changes = diffChars(letters(keyword), letters(typed)).filter(
      ({ added, removed }) => added || removed,
    )
    return changes.reduce((sum, { value }) => sum + value.length, 0) <= 2
  })
}
