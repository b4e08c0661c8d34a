// Which of the loops around a call makes it run once per item. A wrapper's retry loop never does.
import type { Node } from 'oxc-parser'
import { bindingOf, isReference, namesIn } from '../syntax/bindings.js'
import { ancestorsOf, contains, findAll, isFunction, isLoop } from '../syntax/walk.js'
import { lastName, rootOf, unwrapped, walk, wrapped } from '../syntax/walk.js'
import { loopAt, type Loop } from './kinds.js'
import { wordsOf } from './names.js'

const CHUNKS = /chunk|batch|slice|partition/i
const ATTEMPTS = /attempt|retr(y|ies)|^tries$|backoff/i
const TAKES_NEXT = /^(shift|pop|next)$/

export interface Blame {
  loop: Loop
  isWeak: boolean
  isGeneric: boolean
  isWalk: boolean
}

/** For each name that a loop assigns to, whether it is given a new value and not just counted up. */
const assigned = new WeakMap<Node, Map<string, boolean>>()

function assignedIn({ scope }: Loop): Map<string, boolean> {
  if (!assigned.has(scope)) {
    const names = new Map<string, boolean>()
    for (const node of findAll(scope, 'AssignmentExpression', 'UpdateExpression')) {
      const target = node.type === 'UpdateExpression' ? node.argument : node.left
      const isMember = target.type === 'MemberExpression'
      for (const name of isMember ? [lastName(target) ?? ''] : namesIn(target).map((id) => id.name))
        names.set(name, names.get(name) || node.operator === '=')
    }
    assigned.set(scope, names)
  }
  return assigned.get(scope)!
}

/** The names in a call that change from turn to turn. */
function changingIn(call: Node, loop: Loop): string[] {
  const names: string[] = []
  walk(call, (node) => {
    if (node.type !== 'Identifier') return true
    const id = isReference(node) ? bindingOf(node)?.id : undefined
    const isLoops = id
      ? contains(loop.scope, id) && !contains(call, id)
      : TAKES_NEXT.test(node.name)
    if (isLoops || assignedIn(loop).has(node.name)) names.push(node.name)
    return false
  })
  return names
}

const isOverList = ({ node }: Loop): boolean => !isLoop(node) || 'right' in node

/** By its items, by an index, or by using it up. */
const goesThroughList = (loop: Loop): boolean =>
  isOverList(loop) || /\b(length|size|shift|pop)\b/.test(wordsOf(loop))

/** Whether it moves on from an item although its call has succeeded. */
function skipsItems({ node }: Loop): boolean {
  return findAll(node, 'ContinueStatement').some(
    (skip) => ![...ancestorsOf(skip)].some((up) => up.type === 'CatchClause' && contains(node, up)),
  )
}

/**
 * `while (!done)`, chunks, and a count that only caps the turns: one that ends early, or whose `call`
 * takes what the turn before has found. Not a loop that counts items, or empties a list.
 */
export function isOpenEnded(call: Node, loop: Loop): boolean {
  const { node } = loop
  if (isOverChunks(loop)) return true
  if (goesThroughList(loop)) return false
  if (node.type !== 'ForStatement' || !node.test || !node.update) return true
  const isCarried = (name: string): boolean => assignedIn(loop).get(name) === true
  return findAll(node, 'BreakStatement').length > 0 || changingIn(call, loop).some(isCarried)
}

/** Whether the loop ends as soon as the call has succeeded. */
function isRetried(call: Node, loop: Loop): boolean {
  if (!isLoop(loop.node)) return false
  const hasList = goesThroughList(loop)
  if (!hasList && ATTEMPTS.test(wordsOf(loop))) return true
  const path = [...ancestorsOf(call)]
  const inside = path.slice(0, path.indexOf(loop.node))
  // Over a list, only a failure makes it a retry. Otherwise it is a search, which asks per item.
  const isTried = inside.some(({ type }) => type === 'TryStatement')
  if (inside.some(isFunction) || (hasList && (!isTried || skipsItems(loop)))) return false
  const switchAt = inside.findLastIndex(
    (above) => above.type === 'SwitchStatement' || isLoop(above),
  )
  return inside.some((above, index) => {
    const last = above.type === 'BlockStatement' ? above.body.at(-1) : above
    return last?.type === 'ReturnStatement' || (last?.type === 'BreakStatement' && index > switchAt)
  })
}

/** Whether a turn finds what the next ones ask for: `id = row.parentId`, or a queue that grows. */
function isWalk(changing: string[], loop: Loop): boolean {
  if (isOverList(loop)) return false
  const tested = wordsOf(loop).split('.')
  const grows = findAll(loop.node, 'CallExpression').some(
    ({ callee }) => lastName(callee) === 'push' && tested.includes(lastName(rootOf(callee)) ?? ''),
  )
  const follows = changing.some((name) => tested.includes(name) && assignedIn(loop).get(name))
  return grows || (follows && !tested.some((name) => TAKES_NEXT.test(name)))
}

function isOverChunks(loop: Loop): boolean {
  const { node } = loop
  const step = node.type === 'ForStatement' ? node.update : undefined
  const leaps =
    step?.type === 'AssignmentExpression' && !('value' in step.right && step.right.value === 1)
  const items = loop.items && unwrapped(loop.items)
  const name = items && lastName(items.type === 'CallExpression' ? items.callee : items)
  // `rows.slice(0, 10)` and `batch` are lists of rows, where `batches` is one of lists.
  return (
    leaps ||
    (CHUNKS.test(name ?? '') &&
      !/^(slice|batch)$/.test(name!) &&
      (name !== 'chunk' || items?.type === 'CallExpression'))
  )
}

/** Where the called function comes from, if it is not written in the source at this place. */
function giverOf(call: Node, loop: Loop): 'item' | 'caller' | undefined {
  const callee = call.type === 'CallExpression' ? unwrapped(call.callee) : undefined
  const isIndexed = callee?.type === 'MemberExpression' && callee.computed
  const name = callee && (isIndexed ? rootOf(callee) : callee)
  const binding = name?.type === 'Identifier' ? bindingOf(name) : undefined
  if (!binding) return undefined
  if (contains(loop.scope, binding.id))
    return binding.declaration.type === 'VariableDeclarator' && isFunction(binding.declaration.init)
      ? undefined
      : 'item'
  if (!binding.isParameter) return undefined
  if (isIndexed) return 'item'
  // Whoever calls a function that a factory has returned is not the one who gave it its work.
  const isMade = [...ancestorsOf(loop.node)].some(
    (above) => isFunction(above) && !contains(above, binding.id) && isReturned(above),
  )
  return isMade ? undefined : 'caller'
}

function isReturned(node: Node): boolean {
  const { parent } = wrapped(node)
  return parent?.type === 'ReturnStatement' || parent?.type === 'ArrowFunctionExpression'
}

/** `call` is a call, a tagged template or an element. */
export function blameFor(call: Node): Blame | undefined {
  let weak: Blame | undefined
  for (const above of ancestorsOf(call)) {
    const loop = loopAt(above, call)
    if (!loop || isRetried(call, loop)) continue
    const giver = giverOf(call, loop)
    // A chain of middleware or a list of tasks runs other code on each turn.
    if (giver === 'item') continue
    const changing = changingIn(call, loop)
    const counts = (name: string): boolean => !goesThroughList(loop) && ATTEMPTS.test(name)
    const isWeak = isOverChunks(loop) || changing.every(counts)
    const blame = { loop, isWeak, isGeneric: giver === 'caller', isWalk: isWalk(changing, loop) }
    if (!isWeak) return blame
    weak ??= blame
  }
  return weak
}

/** Whether the call is tried again with other values until one succeeds, as in a search for a free name. */
export function triesOtherValues(call: Node): boolean {
  return [...ancestorsOf(call)].some((above) => {
    const loop = loopAt(above, call)
    return loop && isRetried(call, loop) && changingIn(call, loop).length > 0
  })
}
