// The ways in which source says "for each".
import type { Node } from 'oxc-parser'
import { contains, isFunction, isLoop, lastName, unwrapped, wrapped } from '../syntax/walk.js'
import type { NodeOf } from '../syntax/walk.js'

/** Array's own, and the helpers that imitate them, such as `pMap` and `mapLimit`. */
const ITERATOR =
  /^(?:p|async)?(?:map|flatMap|forEach|each|filter|reduce|some|every|times)(?:Series|Limit|Async|Values|Right)?$/i
const BUILDS_ARRAY = /^from(Async)?$/

export type Call = NodeOf<'CallExpression'>

export interface Loop {
  /** The statement, or the call of `map`. */
  node: Node
  /** What declares the item: the statement, or the callback. */
  scope: Node
  /** What it goes through, where that is written. */
  items: Node | null | undefined
}

/** For a call of `map` or the like: its list, and what it calls for each item. */
export function iterationOf(node: Node): { items: Node; each: Node } | undefined {
  if (node.type !== 'CallExpression') return undefined
  const callee = unwrapped(node.callee)
  const name = lastName(callee) ?? ''
  const object = callee.type === 'MemberExpression' ? callee.object : undefined
  const [first, ...others] = node.arguments.map(unwrapped)
  const buildsArray = BUILDS_ARRAY.test(name) && object && lastName(object) === 'Array'
  if (!first || !(buildsArray || ITERATOR.test(name))) return undefined
  const isMethod = object && !buildsArray && (isFunction(first) || others.length === 0)
  const each = isMethod ? first : (others.find(isFunction) ?? others.find(isName))
  return each && (isFunction(each) || isName(each))
    ? { items: isMethod ? object : first, each }
    : undefined
}

function isName(node: Node): boolean {
  return node.type === 'Identifier' || node.type === 'MemberExpression' || isBound(node)
}

/** `this.load.bind(this)` */
function isBound(node: Node): boolean {
  return node.type === 'CallExpression' && lastName(node.callee) === 'bind'
}

/** The loop that `above` is, if `inner` runs on each of its turns. */
export function loopAt(above: Node, inner: Node): Loop | undefined {
  if (isFunction(above)) {
    const call = wrapped(above).parent
    const iteration = call && iterationOf(call)
    return iteration?.each === above
      ? { node: call!, scope: above, items: iteration.items }
      : undefined
  }
  if (!isLoop(above)) return undefined
  const once = 'right' in above ? above.right : 'init' in above ? above.init : undefined
  if (contains(once, inner)) return undefined
  return {
    node: above,
    scope: above,
    items: 'right' in above ? above.right : 'test' in above ? above.test : undefined,
  }
}
