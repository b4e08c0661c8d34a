import type { Range, Statement } from '../model/statement.js'
import type { BoundSlot } from './bounds.js'
import { detach } from './detach.js'
import { type Binding, valueOf } from './parameters.js'
import { positionOf } from './positions.js'
import type { Slot } from './roles.js'
import type { Token } from './tokens.js'
import { hashValue } from './values.js'

/** A statement with more is no lookup, and would be dear to follow. */
const MAX_BOUNDS = 16
const MAX_LITERAL_LENGTH = 128
const DIGITS = /^\d{1,40}$/

/** A placeholder's binding or a literal's value. Its token would keep the statement's text alive. */
type Source = Binding | string | number | undefined

export function rangeReader(
  slots: BoundSlot[],
  allSlots: Slot[],
  bindings: Map<Token, Binding>,
  totals: boolean,
): Statement['range'] {
  if (slots.length === 0 || slots.length > MAX_BOUNDS) return undefined
  const sourceOf = (token: Token): Source => bindings.get(token) ?? literalOf(token)
  return reader(
    slots.map(({ token, ...bound }) => ({ ...bound, source: sourceOf(token) })),
    allSlots.flatMap(({ token, limits }) => (limits ? [{ limits, source: sourceOf(token) }] : [])),
    totals,
  )
}

function literalOf({ type, text }: Token): Source {
  if (type !== 'literal') return undefined
  const content = detach(text.slice(0, MAX_LITERAL_LENGTH))
  return content.startsWith("'") ? content.slice(1, -1) : Number(content) || content
}

function read(source: Source, parameters: unknown): unknown {
  return typeof source === 'object' ? valueOf(source, parameters) : source
}

type Limit = Pick<Slot, 'limits'> & { source: Source }

function reader(
  bounds: (Omit<BoundSlot, 'token'> & { source: Source })[],
  limits: Limit[],
  totals: boolean,
): Statement['range'] {
  return (parameters) => ({
    bounds: bounds.map(({ column, side, inclusive, source }) => {
      const value = read(source, parameters)
      const digits = typeof value === 'string' && DIGITS.test(value)
      const position = positionOf(value)
      return { column, side, inclusive, hash: hashValue(value), position, digits }
    }),
    takes: takenBy(limits, parameters),
    totals,
  })
}

/** Prisma writes `OFFSET 0` where there is no limit, and for SQLite `LIMIT -1` too. */
function takenBy(clauses: Limit[], parameters: unknown): Range['takes'] {
  let takes: Range['takes'] = 'all'
  for (const { limits, source } of clauses) {
    const rows = positionOf(read(source, parameters) ?? 0)
    if (rows === 1 && limits === 'count') takes = 'one'
    else if (!(rows <= 0)) return 'page'
  }
  return takes
}
