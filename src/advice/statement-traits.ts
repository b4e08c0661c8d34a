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

/**
 * Whether a list for one column would match other rows than the loop does: several of its conditions
 * change together, or the one that changes is no test for equality.
 */
export function needsWholeConditions({
  text,
  varyingColumn,
  alsoVarying = [],
}: CallGroup): boolean {
  const changing = [varyingColumn, ...alsoVarying].map((column) => column?.toLowerCase())
  const conditions = /\bWHERE\b.*/is.exec(text)?.[0] ?? ''
  const tests = [
    ...conditions.matchAll(
      /(\bNOT[ (]+[\w."`]*?)?(\w+)["`]? ?(<>|!=|[<>]=?|=|(?:NOT )?(?:IN|I?LIKE)\b)[ (]*(?:ANY ?\()?[$?:@]/gi,
    ),
  ].filter(([, , column]) => changing.includes(column!.toLowerCase()))
  const columns = new Set(tests.map(([, , column]) => column!.toLowerCase()))
  return (
    columns.size > 1 || tests.some(([, not, , test]) => not || /^(<>|!=|NOT|I?LIKE)/i.test(test!))
  )
}
