// The parts of a PostgREST URL that name things. Whatever is not plainly a name is left out.

const NAME = /^[\p{L}_][\p{L}\d_$ -]{0,62}$/u
/** A key inside a JSON column is a literal in SQL, and may well be an id. */
const JSON_KEY = /(->>?)(?:"[^"]*"|(?:(?!->)[^,:()])*)/g
const LIST_OF_NAMES = /^[\p{L}\d_$*,:!(). "?>-]*$/u

/** A name in SQL's quotes, so that a column called `order` is no keyword. */
export function quotedName(given: string): string | undefined {
  const name = given.trim().replace(/^"(.*)"$/, '$1')
  return NAME.test(name) ? `"${name}"` : undefined
}

/** `select` or `order`, safe to print. */
export function listOfNames(given: string): string {
  const masked = given.replace(JSON_KEY, '$1?')
  return LIST_OF_NAMES.test(masked) ? masked.replace(/, ?/g, ', ') : '…'
}

/** Splits at the commas that are outside quotes and brackets. */
export function entriesOf(list: string): string[] {
  const entries: string[] = []
  let depth = 0
  let quoted = false
  let start = 0
  for (let at = 0; at < list.length; at++) {
    const character = list[at]
    if (quoted && character === '\\') at++
    else if (character === '"') quoted = !quoted
    else if (quoted) continue
    else if (character === '(' || character === '{') depth++
    else if (character === ')' || character === '}') depth--
    else if (character === ',' && depth === 0) {
      entries.push(list.slice(start, at))
      start = at + 1
    }
  }
  return [...entries, list.slice(start)]
}
