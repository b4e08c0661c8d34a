import type { QueryGroup } from '../../model/request.js'

const NAME = '(?:\\w+|"\\w+"|`\\w+`)'
const VALUE = '(?:\\$\\d+|\\?)'
/** Prisma puts its condition in brackets, and may add `AND 1=1` and an offset. */
const SOLE_CONDITION = new RegExp(
  `\\bWHERE \\(?((?:${NAME}\\.){0,2}${NAME}) ?= ?(${VALUE})(?: AND \\?=\\?)?\\)?(?: LIMIT ${VALUE})?(?: OFFSET ${VALUE})?;?$`,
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
export function soleCondition({ text, varyingColumn }: QueryGroup): Condition | undefined {
  const flat = text.replace(/\s+/g, ' ')
  const [, reference, value] = SOLE_CONDITION.exec(flat) ?? []
  if (!reference || !value || /.\bSELECT\b/i.test(flat)) return undefined
  const column = reference.split('.').at(-1)!.replace(/["`]/g, '')
  if (column.toLowerCase() !== varyingColumn?.toLowerCase()) return undefined
  if (value !== '?') return { reference, column, parameter: value }
  return flat.includes('$') ? undefined : { reference, column, parameter: '$1' }
}
