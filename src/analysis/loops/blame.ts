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
}

const assigned = new WeakMap<Node, Set<string>>()

function assignedIn({ scope }: Loop): Set<string> {
  if (!assigned.has(scope)) {
    const targets = findAll(scope, 'AssignmentExpression', 'UpdateExpression').map((node) =>
      node.type === 'UpdateExpression' ? node.argument : node.left,
    )
    const names = targets.flatMap((target) =>
      target.type === 'MemberExpression'
        ? (lastName(target) ?? [])
        : namesIn(target).map(({ name }) => name),
    )
    assigned.set(scope, new Set(names))
  }
  return assigned.get(scope)!
}

/** Whether the call uses anything that changes from turn to turn. */
function varies(call: Node, loop: Loop): boolean {
  let found = false
  walk(call, (node) => {
    if (found || node.type !== 'Identifier') return !found
    if (ATTEMPTS.test(node.name)) return false
    if (assignedIn(loop).has(node.name)) found = true
    else if (!isReference(node)) found = TAKES_NEXT.test(node.name)
    else {
      const id = bindingOf(node)?.id
      found = Boolean(id && contains(loop.scope, id) && !contains(call, id))
    }
    return false
  })
  return found
}

/** Whether the loop ends as soon as the call has succeeded. */
function isRetried(call: Node, loop: Loop): boolean {
  if (!isLoop(loop.node)) return false
  if (ATTEMPTS.test(wordsOf(loop))) return true
  for (const above of ancestorsOf(call)) {
    if (above === loop.node || isFunction(above)) return false
    if (above.type === 'ReturnStatement') return true
    const last = above.type === 'BlockStatement' ? above.body.at(-1)?.type : undefined
    if (last === 'ReturnStatement' || last === 'BreakStatement') return true
  }
  return false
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
    const isWeak = isOverChunks(loop) || !varies(call, loop)
    const blame = { loop, isWeak, isGeneric: giver === 'caller' }
    if (!isWeak) return blame
    weak ??= blame
  }
  return weak
}
