import { disjunctionsIn } from './alternatives.js'
import { hashNodes } from './key.js'
import type { Token } from './tokens.js'
import { isValue, type Node } from './tree.js'

/** A list written as `a = $1 OR a = $2`: the values of each alternative, all of one form. */
export type OrList<Value = Token> = Value[][]

export function orListsIn(nodes: Node[]): OrList[] {
  const lists: OrList[] = []
  collect(nodes, lists)
  return lists
}

function collect(nodes: Node[], lists: OrList[]): void {
  let at = 0
  for (const { start, end, alternatives } of disjunctionsIn(nodes)) {
    descend(nodes, at, start, lists)
    at = end
    const forms = new Map<string, Node[][]>()
    for (const alternative of alternatives) {
      // In `owner = $1 OR owner = 0`, the literal is a fallback and no entry of a list.
      const isBound = valuesIn(alternative).some(({ type }) => type === 'placeholder')
      const form = `${hashNodes(alternative)} ${isBound}`
      if (!forms.get(form)?.push(alternative)) forms.set(form, [alternative])
    }
    for (const alike of forms.values()) {
      if (alike.length > 1) lists.push(alike.map((entry) => valuesIn(entry)))
      else collect(alike[0]!, lists)
    }
  }
  descend(nodes, at, nodes.length, lists)
}

function descend(nodes: Node[], from: number, to: number, lists: OrList[]): void {
  for (let at = from; at < to; at++) {
    const node = nodes[at]!
    if (node.type === 'group') collect(node.nodes, lists)
  }
}

export function valuesIn(nodes: Node[], found: Token[] = []): Token[] {
  for (const node of nodes) {
    if (node.type === 'group') valuesIn(node.nodes, found)
    else if (isValue(node)) found.push(node)
  }
  return found
}

/**
 * For each place in the form, whether the alternatives list different things there. They do not
 * where all have one value, as `user` in `(user = 7 AND kind = 'a') OR (user = 7 AND kind = 'b')`.
 */
export function listedPlaces(hashes: OrList<number>): boolean[] {
  const [first = [], second = []] = hashes
  // A pair that is looked up both ways: `(a = 1 AND b = 2) OR (a = 2 AND b = 1)`.
  const isMirrored = hashes.length === 2 && String(first.toSorted()) === String(second.toSorted())
  return first.map((hash, at) => !isMirrored && hashes.some((other) => other[at] !== hash))
}
