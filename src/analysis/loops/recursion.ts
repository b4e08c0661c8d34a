import type { Node } from 'oxc-parser'
import { bindingOf } from '../syntax/bindings.js'
import { ancestorsOf, contains, isFunction, lastName, unwrapped } from '../syntax/walk.js'
import type { FunctionNode } from '../syntax/walk.js'
import { iterationOf, type Call } from './kinds.js'
import { namedFunctionAround, nameOfFunction } from './names.js'

/** Functions that may stand between one and its next call of itself. */
const MAX_BETWEEN = 2

/** Returns what finds the function of this file that a name, or `this.name`, stands for. */
export function functionFinder(named: FunctionNode[]): (name: Node) => FunctionNode | undefined {
  const byName = new Map<string | undefined, FunctionNode[]>()
  for (const node of named) {
    const name = nameOfFunction(node)
    byName.set(name, [...(byName.get(name) ?? []), node])
  }
  return (given) => {
    const node = unwrapped(given)
    const candidates = byName.get(lastName(node))
    if (!candidates) return undefined
    if (node.type === 'Identifier') {
      const declaration = bindingOf(node)?.declaration
      return candidates.find(
        (one) => one === declaration || (!isFunction(declaration) && contains(declaration, one)),
      )
    }
    if (node.type !== 'MemberExpression') return undefined
    const { object } = node
    const holder = object.type === 'Identifier' ? bindingOf(object)?.declaration : undefined
    const isOwn = (one: FunctionNode): boolean =>
      object.type === 'ThisExpression'
        ? contains(one.parent?.parent, node)
        : !isFunction(holder) && contains(holder, one)
    return candidates.find(isOwn)
  }
}

/** For each function that calls itself, the call by which it does. One in a `catch` is a retry. */
export function recursiveCalls(
  calls: Call[],
  find: (name: Node) => FunctionNode | undefined,
): Map<FunctionNode, Call> {
  const edges = new Map<FunctionNode, { call: Call; to: FunctionNode }[]>()
  for (const call of calls) {
    const to = find(iterationOf(call)?.each ?? call.callee)
    const from = to && namedFunctionAround(call)
    if (!from || [...ancestorsOf(call)].some(isRecovery)) continue
    edges.set(from, [...(edges.get(from) ?? []), { call, to }])
  }
  const reaches = (from: FunctionNode, goal: FunctionNode, left: number): boolean =>
    from === goal ||
    (left > 0 && (edges.get(from) ?? []).some(({ to }) => reaches(to, goal, left - 1)))
  const found = new Map<FunctionNode, Call>()
  for (const [from, out] of edges) {
    const edge = out.find(({ to }) => reaches(to, from, MAX_BETWEEN))
    if (edge) found.set(from, edge.call)
  }
  return found
}

function isRecovery(node: Node): boolean {
  const call = isFunction(node) ? node.parent : undefined
  return (
    node.type === 'CatchClause' ||
    (call?.type === 'CallExpression' && lastName(call.callee) === 'catch')
  )
}
