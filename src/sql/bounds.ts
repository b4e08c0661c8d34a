import type { Bound } from '../model/statement.js'
import { detach } from './detach.js'
import { valuesIn } from './or-lists.js'
import type { Token } from './tokens.js'
import { isParenthesized, isSubquery, type Node, split } from './tree.js'

/** A filter with `<`, `>`, `<=`, `>=` or BETWEEN. */
export interface RangeFilter {
  column: string
  /** Whether the column is left of the operator. */
  leads: boolean
  left: Node[]
  operator: string
  right: Node[]
}

export interface BoundSlot extends Pick<Bound, 'column' | 'side' | 'inclusive'> {
  token: Token
}

interface Operand extends Pick<Bound, 'column' | 'side' | 'inclusive'> {
  nodes: Node[]
}

/** The values that bound a statement's ranges. None if it pages, or may for all that it shows. */
export function boundsOf(filters: RangeFilter[]): BoundSlot[] {
  if (filters.length === 0) return []
  const operands = filters.flatMap(operandsOf).filter(({ nodes }) => valuesIn(nodes).length > 0)
  if (operands.some(({ nodes }) => isCursor(nodes))) return []
  const lows = new Map(operands.filter(({ side }) => side === 'low').map((o) => [o.column, o]))
  for (const high of operands.filter(({ side }) => side === 'high')) {
    const low = lows.get(high.column)
    if (!low || valuesIn([...low.nodes, ...high.nodes]).length === 2) continue
    // Only the database knows whether the windows of `id >= $1 AND id < $1 + 100` adjoin.
    if (!surrounds(low.nodes, high.nodes)) return []
    low.side = high.side = 'near'
  }
  return operands.flatMap(({ nodes, column, side, inclusive }) =>
    valuesIn(nodes).map((token) => ({ token, column: detach(column), side, inclusive })),
  )
}

function operandsOf({ column, leads, left, operator, right }: RangeFilter): Operand[] {
  const inclusive = operator !== '<' && operator !== '>'
  const [own, other] = leads ? [left, right] : [right, left]
  // As in `abs(price - $1) < 5`.
  const near: Operand = { column, side: 'near', inclusive, nodes: own }
  if (operator !== 'BETWEEN') {
    const side = operator.startsWith('>') === leads ? 'low' : 'high'
    return [near, { column, side, inclusive, nodes: other }]
  }
  if (!leads) return [{ ...near, nodes: [...left, ...right] }]
  const [low = [], high = []] = split(right, 'AND')
  return [
    near,
    { column, side: 'low', inclusive, nodes: low },
    { column, side: 'high', inclusive, nodes: high },
  ]
}

/** `(a, id) < ($1, $2)`, or Prisma's `id >= (SELECT …)`. */
function isCursor(nodes: Node[]): boolean {
  const [first] = nodes
  if (!isParenthesized(first)) return false
  return isSubquery(first) || first.nodes.some(({ keyword }) => keyword === ',')
}

/** `$1 - 5` to `$1 + 5`, or `$1 * 0.9` to `$1 * 1.1`. */
function surrounds(low: Node[], high: Node[]): boolean {
  const has = (nodes: Node[], symbol: string): boolean =>
    nodes.some((node) => (node.type === 'group' ? has(node.nodes, symbol) : node.text === symbol))
  if (has(low, '*')) return valuesIn(low).some(({ text }) => /^0?\.\d/.test(text))
  return has(low, '-') && has(high, '+')
}
