// A stack taken after an await has no frame for a callback that did not await. It has the
// `await Promise.all(…)`, and the source says which loop filled that list.
import type { Node } from 'oxc-parser'
import { bindingOf, constantOf } from '../syntax/bindings.js'
import { enclosingFunction, findAll, isFunction, lastName, unwrapped } from '../syntax/walk.js'
import { blameFor } from './blame.js'
import { iterationOf, type Call } from './kinds.js'

const JOINS = /^(all|allSettled|any|race|\$transaction)$/
const KEEPS_ITEMS = /^(filter|flat|slice|reverse|values)$/
const MAX_DEPTH = 6

/** A call inside a loop, a `map` that is given a name, or the length of a list that is written out. */
export type Awaited = Node | number | undefined

export function isCallLike(node: Node): boolean {
  return node.type === 'CallExpression' || node.type === 'TaggedTemplateExpression'
}

export function isJoin(node: Node): boolean {
  return node.type === 'CallExpression' && JOINS.test(lastName(node.callee) ?? '')
}

/** The first call that an expression's value comes from. */
function callIn(expression: Node | null | undefined, depth: number): Node | undefined {
  const node = expression && depth < MAX_DEPTH ? unwrapped(expression) : undefined
  const first = (...nodes: (Node | null | undefined)[]): Node | undefined =>
    nodes.map((part) => callIn(part, depth + 1)).find(Boolean)
  if (!node) return undefined
  if (isCallLike(node)) {
    const inner = isJoin(node) || iterationOf(node) ? awaitedBy(node, depth + 1) : undefined
    return typeof inner === 'object' ? inner : node
  }
  switch (node.type) {
    case 'AwaitExpression':
    case 'SpreadElement':
      return first(node.argument)
    case 'ArrayExpression':
      return first(...node.elements)
    case 'ConditionalExpression':
      return first(node.consequent, node.alternate)
    case 'LogicalExpression':
      return first(node.right, node.left)
    case 'Identifier':
      return first(constantOf(node))
    default:
      return undefined
  }
}

function returnedBy(callback: Node, depth: number): Node | undefined {
  if (!isFunction(callback) || !callback.body) return undefined
  if (callback.body.type !== 'BlockStatement') return callIn(callback.body, depth)
  return findAll(callback.body, 'ReturnStatement')
    .filter((statement) => enclosingFunction(statement) === callback)
    .map(({ argument }) => callIn(argument, depth))
    .find(Boolean)
}

function pushedTo(list: Node & { type: 'Identifier' }, depth: number): Node | undefined {
  const scope = bindingOf(list)?.scope
  return (scope ? findAll(scope, 'CallExpression') : [])
    .filter(
      ({ callee }) =>
        callee.type === 'MemberExpression' &&
        lastName(callee) === 'push' &&
        lastName(callee.object) === list.name,
    )
    .map((push) => callIn(push.arguments[0], depth))
    .find((call) => call && blameFor(call))
}

/** What fills the list of promises that an expression stands for, or waits for. */
export function awaitedBy(expression: Node | null | undefined, depth = 0): Awaited {
  const node = expression && depth < MAX_DEPTH ? unwrapped(expression) : undefined
  if (!node) return undefined
  if (isJoin(node)) return awaitedBy((node as Call).arguments[0], depth + 1)
  if (node.type === 'Identifier') {
    const declaration = bindingOf(node)?.declaration
    if (declaration?.type !== 'VariableDeclarator' || declaration.id.type !== 'Identifier')
      return undefined
    const isList = declaration.init && unwrapped(declaration.init).type === 'ArrayExpression'
    return (
      (isList ? pushedTo(node, depth + 1) : undefined) ?? awaitedBy(declaration.init, depth + 1)
    )
  }
  if (node.type === 'ArrayExpression') {
    const spread = node.elements.find((element) => element?.type === 'SpreadElement')
    return spread ? awaitedBy(spread.argument, depth + 1) : node.elements.length
  }
  if (node.type !== 'CallExpression') return undefined
  const callee = unwrapped(node.callee)
  if (callee.type === 'MemberExpression' && KEEPS_ITEMS.test(lastName(callee) ?? ''))
    return awaitedBy(callee.object, depth + 1)
  const each = iterationOf(node)?.each
  return each && (isFunction(each) ? returnedBy(each, depth + 1) : node)
}
