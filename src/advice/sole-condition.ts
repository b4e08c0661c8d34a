import type { CallGroup } from '../model/call.js'

const NAME = '(?:\\w+|"\\w+"|`\\w+`)'
const VALUE = '(?:\\$\\d+|\\?)'
const REFERENCE = `(?:${NAME}\\.){0,2}${NAME}`
const SORT_KEY = `${REFERENCE}(?: ASC| DESC)?(?: NULLS \\w+)?`
const ORDER = ` ORDER BY ${SORT_KEY}(?:, ?${SORT_KEY})*`
const SOLE_CONDITION = new RegExp(
  `\\bWHERE \\(?(${REFERENCE}) ?= ?(${VALUE})\\)?(?:${ORDER})?(?: LIMIT ${VALUE})?(?: OFFSET ${VALUE})?(?: RETURNING [^()]+)?;?$`,
  'i',
)

export interface Condition {
  /** The column as the statement writes it, with its table and quotes. */
  reference: string
  column: string
  /** The placeholder that a list can take the place of. */
  parameter: string
}

/**
 * The statement's `column = value`, if it has no other condition and no subquery. Only then does a
 * quoted WHERE keep its meaning.
 */
export function soleCondition({ text, varyingColumn }: CallGroup): Condition | undefined {
  const flat = text.replace(/\s+/g, ' ')
  const [, reference, value] = SOLE_CONDITION.exec(flat) ?? []
  if (!reference || !value || /.\bSELECT\b/i.test(flat)) return undefined
  const column = reference.split('.').at(-1)!.replace(/["`]/g, '')
  if (column.toLowerCase() !== varyingColumn?.toLowerCase()) return undefined
  if (value !== '?') {
    // A list cannot stand where the statement uses the same value again.
    const uses = flat.match(/\$\d+/g)!.filter((parameter) => parameter === value)
    return uses.length === 1 ? { reference, column, parameter: value } : undefined
  }
  return flat.includes('$') ? undefined : { reference, column, parameter: '$1' }
}
