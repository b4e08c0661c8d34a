import type { CallGroup } from '../model/call.js'

/** The statement's words in upper case, without its quoted names. */
export const keywordsOf = ({ text }: CallGroup): string =>
  text
    .replace(/"[^"]*"|`[^`]*`/g, '_')
    .replace(/\s+/g, ' ')
    .toUpperCase()

/** Query builders write their keywords in lower case, and quote every table. */
export const isBuilt = ({ text }: CallGroup): boolean =>
  /^(?:\(?select\b.*?\bfrom \(?(?:["`]|select )|(?:insert (?:\w+ ){0,2}into|update|delete from|with(?: recursive)?) ["`])/s.test(
    text,
  )

/** Whether what changes from one execution to the next is a list, though of one item. */
export function takesList({ text, varyingColumn }: CallGroup): boolean {
  const lists = text.matchAll(/(\w+)["`]? ?(?:= ?ANY|\bIN) ?\((?:\$\d+|\?)(?:::[\w[\]]+)?\)/gi)
  return [...lists].some(([, column]) => column!.toLowerCase() === varyingColumn?.toLowerCase())
}

/** Whether what changes is a bound, which no list can stand for. */
export function takesRange({ text, varyingColumn }: CallGroup): boolean {
  const tests = [...text.matchAll(/(\w+)["`]? ?(<=|>=|<(?!>)|>|=|\bBETWEEN\b|\bIN\b)/gi)].filter(
    ([, column]) => !varyingColumn || column!.toLowerCase() === varyingColumn.toLowerCase(),
  )
  return tests.length > 0 && tests.every(([, , operator]) => /^[<>b]/i.test(operator!))
}
