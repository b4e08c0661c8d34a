// Reads the conditions of a verbose plan. Postgres prints them in one form: every operation in
// parentheses, every column with its alias.
import type { IndexKey } from '../../model/plan.js'

export interface Column extends IndexKey {
  alias: string
  /** It is compared as text, which its index serves only if it is text already. */
  isCast?: boolean
}

export type Condition =
  /** `column` against something that is no plain column, such as a parameter. */
  | { type: 'equal' | 'range'; column: Column; mentions: Column[] }
  | { type: 'join'; sides: [Column, Column]; mentions: Column[] }
  | { type: 'or'; arms: Condition[][]; mentions: Column[] }
  /** `negative` lets nearly every row through. An `other` may be served by a special index. */
  | { type: 'negative' | 'other'; mentions: Column[] }

const NAME = String.raw`(?:"(?:[^"]|"")+"|[a-z_][a-z0-9_$]*)`
const QUOTED = /"(?:[^"]|"")*"|'(?:[^']|'')*'/g
const REFERENCE = new RegExp(String.raw`(?<![\w$".]|::)(${NAME})\.(${NAME})(?![\w$"(.])`, 'g')
const PLAIN = new RegExp(String.raw`^(${NAME})\.(${NAME})$`)
const AS_TEXT = /^\((.*)\)::(?:text|bpchar)$/s
const FOLDED = /^(lower|upper)\((.*)\)$/s
const NUMBER = /^\(?(-?[\d.]+|'')\)?(::(integer|bigint|smallint|numeric|real|double precision))?$/

const unquote = (name: string): string =>
  name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name

/** Splits at each `separator` outside of parentheses, brackets and quoted names. */
function split(text: string, separator: string): string[] {
  const parts: string[] = []
  let [depth, from, isQuoted] = [0, 0, false]
  for (let at = 0; at < text.length; at++) {
    const character = text[at]!
    if (character === '"') isQuoted = !isQuoted
    if (isQuoted) continue
    if ('(['.includes(character)) depth++
    else if (')]'.includes(character) && --depth < 0) return []
    else if (depth === 0 && at >= from && text.startsWith(separator, at)) {
      parts.push(text.slice(from, at))
      from = at + separator.length
    }
  }
  return [...parts, text.slice(from)]
}

function bare(text: string): string {
  const inner = text.slice(1, -1)
  const isWrapped = text.startsWith('(') && text.endsWith(')') && split(inner, '\0').length > 0
  return isWrapped ? bare(inner) : text
}

function columnIn(operand: string): Column | undefined {
  const text = bare(operand)
  const [, alias, column] = PLAIN.exec(text) ?? []
  if (alias && column) return { alias: unquote(alias), column: unquote(column) }
  const [, cast] = AS_TEXT.exec(text) ?? []
  const [, through, folded] = FOLDED.exec(text) ?? []
  const inner = (cast ?? folded) === undefined ? undefined : columnIn((cast ?? folded)!)
  if (!inner || inner.through) return undefined
  return cast ? { ...inner, isCast: true } : { ...inner, through: through as IndexKey['through'] }
}

function mentionsIn(text: string): Column[] {
  return [...text.matchAll(REFERENCE)].map(([, alias, column]) => ({
    alias: unquote(alias!),
    column: unquote(column!),
  }))
}

function comparison(text: string, mentions: Column[]): Condition {
  if (split(text, ' <> ').length > 1 || text.endsWith(' IS NOT NULL'))
    return { type: 'negative', mentions }
  for (const operator of ['=', '<', '<=', '>', '>=']) {
    const operands = split(text, ` ${operator} `)
    if (operands.length !== 2) continue
    const [left, right] = operands.map(columnIn)
    if (left && right && operator === '=') return { type: 'join', sides: [left, right], mentions }
    const column = left ?? right
    const other = operands[left ? 1 : 0]!
    // A condition on a subquery's result is checked row by row, whatever the indexes.
    if (!column || mentionsIn(other).length > 0 || /SubPlan|^ALL /.test(other)) break
    if (operator === '=') return { type: 'equal', column, mentions }
    // As in `stock > 0`, which most rows pass.
    if (!NUMBER.test(other)) return { type: 'range', column, mentions }
  }
  return { type: 'other', mentions }
}

function conjunctsOf(wrapped: string): Condition[] {
  const text = bare(wrapped)
  const parts = split(text, ' AND ')
  if (parts.length > 1) return parts.flatMap(conjunctsOf)
  const arms = split(text, ' OR ')
  const mentions = mentionsIn(text)
  if (arms.length > 1) return [{ type: 'or', arms: arms.map(conjunctsOf), mentions }]
  return [comparison(text, mentions)]
}

/** The conditions that all have to hold. Literals are dropped first. */
export function conditionsOf(text: string): Condition[] {
  return conjunctsOf(text.replace(QUOTED, (quoted) => (quoted.startsWith('"') ? quoted : "''")))
}
