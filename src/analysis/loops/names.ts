// Names for functions and loops that stay the same while lines move.
import type { Node } from 'oxc-parser'
import { ancestorsOf, findAll, isFunction, keyOf, lastName, wrapped } from '../syntax/walk.js'
import type { FunctionNode } from '../syntax/walk.js'
import { iterationOf, type Loop } from './kinds.js'

const MAX_NAME_LENGTH = 80
const MAX_WORDS = 4
/** Their callback is a step of the function around it. */
const CONTINUES = /^(then|catch|finally|\$?transaction|begin)$/

/** A function has the name that it is kept under, also through a wrapper such as `cache()`. */
export function nameOfFunction(node: FunctionNode): string | undefined {
  let holder = wrapped(node).parent
  while (holder?.type === 'CallExpression' && !node.id) {
    if (iterationOf(holder) || CONTINUES.test(lastName(holder.callee) ?? '')) return undefined
    holder = wrapped(holder).parent
  }
  const name =
    node.id?.name ??
    (holder?.type === 'VariableDeclarator'
      ? lastName(holder.id)
      : holder?.type === 'AssignmentExpression'
        ? lastName(holder.left)
        : holder?.type === 'ExportDefaultDeclaration'
          ? 'default'
          : holder && 'key' in holder
            ? keyOf(holder)
            : undefined)
  // A quoted key may be any text of the app's.
  return name && name.length <= MAX_NAME_LENGTH && /^[\p{ID_Continue}$]+$/u.test(name)
    ? name
    : undefined
}

export function namedFunctionAround(node: Node): FunctionNode | undefined {
  for (const above of ancestorsOf(node))
    if (isFunction(above) && nameOfFunction(above)) return above
  return undefined
}

/** The names in what a loop goes through. */
export function wordsOf({ items }: Loop): string {
  const names = items ? findAll(items, 'Identifier') : []
  return names
    .slice(0, MAX_WORDS)
    .map(({ name }) => name)
    .join('.')
}

/** Returns what names the loops of one file. Ask it in source order, since twins are numbered. */
export function loopKeys(): (loop: Loop) => string {
  const keys = new Map<Node, string>()
  const twins = new Map<string, number>()
  return (loop) => {
    if (!keys.has(loop.node)) {
      const around = namedFunctionAround(loop.node)
      const name = `${around ? nameOfFunction(around) : ''}/${wordsOf(loop)}`
      twins.set(name, (twins.get(name) ?? 0) + 1)
      keys.set(loop.node, `${name}/${twins.get(name)}`)
    }
    return keys.get(loop.node)!
  }
}
