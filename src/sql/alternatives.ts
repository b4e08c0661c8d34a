import { words } from './keywords.js'
import { isParenthesized, isSubquery, type Node, split, startsLimit } from './tree.js'

const BOUNDARIES = words(`
  , SELECT FROM WHERE SET ON HAVING WHEN THEN ELSE GROUP ORDER WINDOW FOR RETURNING UNION EXCEPT
  INTERSECT JOIN INNER LEFT RIGHT FULL CROSS
`)

/** A condition such as `a OR b OR c`, and its place among the nodes. */
export interface Disjunction {
  start: number
  end: number
  alternatives: Node[][]
}

/** The conditions with an OR among `nodes`, not those inside their brackets. */
export function disjunctionsIn(nodes: Node[]): Disjunction[] {
  const found: Disjunction[] = []
  if (!nodes.some(isOr)) return found
  let start = 0
  for (let end = 0; end <= nodes.length; end++) {
    if (end < nodes.length && !endsCondition(nodes, end)) continue
    const condition = nodes.slice(start, end)
    if (condition.some(isOr)) found.push({ start, end, alternatives: alternativesOf(condition) })
    start = end + 1
  }
  return found
}

export function isOr({ keyword }: Node): boolean {
  return keyword === 'OR'
}

function endsCondition(nodes: Node[], at: number): boolean {
  const { keyword } = nodes[at]!
  // LEFT(…) is a function, and IS DISTINCT FROM an operator.
  if (keyword === 'LEFT' || keyword === 'RIGHT') return !isParenthesized(nodes[at + 1])
  if (keyword === 'FROM') return nodes[at - 1]?.keyword !== 'DISTINCT'
  return BOUNDARIES.has(keyword) || startsLimit(nodes, at)
}

/** Builders that add one alternative at a time write `((a OR b) OR c)`. */
function alternativesOf(condition: Node[]): Node[][] {
  return split(condition, 'OR').flatMap((nodes) => {
    const [only] = nodes
    const isWrapped = nodes.length === 1 && isParenthesized(only) && !isSubquery(only)
    return isWrapped ? alternativesOf(only.nodes) : [nodes]
  })
}
