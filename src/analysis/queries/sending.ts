// Whether a query that is written is also sent. Most libraries only build one until it is awaited.
import type { Node } from 'oxc-parser'
import { iterationOf } from '../loops/kinds.js'
import { bindingOf, importOf } from '../syntax/bindings.js'
import { isImport, isInside, referencesTo, variableFor } from '../syntax/patterns.js'
import { enclosingFunction, isFunction, lastName, rootOf, wrapped } from '../syntax/walk.js'
import { calleeOf, chainOf, type Call, type Match } from './layers.js'

const SENDS = /^(then|catch|exec|execute\w*|run|all|get|toArray)$/
const BUILDS = /^(prisma|drizzle-orm|knex|mongoose|supabase)$/

/** `handed-on` is for one that is returned or collected, and runs only if somebody awaits it. */
export type Sending = 'sent' | 'handed-on' | 'never'

/** What becomes of the value of `node`, given that it does nothing by itself. */
export function fateOf(node: Node, depth = 0): Sending {
  const { links, whole } = chainOf(node)
  if (links.some(({ name }) => SENDS.test(name))) return 'sent'
  if (links.some(({ name }) => /^(as|toSQL|compile|prepare)$/.test(name))) return 'never'
  let { parent } = whole
  while (parent?.type === 'ConditionalExpression' || parent?.type === 'LogicalExpression')
    parent = wrapped(parent).parent
  if (parent?.type === 'AwaitExpression') return 'sent'
  if (parent?.type === 'ReturnStatement' || isFunction(parent)) {
    const within = enclosingFunction(node)
    // As in `await db.transaction((tx) => tx.insert(…))`.
    const call = within?.parent?.type === 'CallExpression' ? within.parent : undefined
    const isAwaited = call && !iterationOf(call) && fateOf(call) === 'sent'
    return within?.async || isAwaited ? 'sent' : 'handed-on'
  }
  const list = parent?.type === 'ArrayExpression' ? parent : whole
  const taker = list.parent?.type === 'CallExpression' ? lastName(list.parent.callee) : undefined
  if (taker === 'all' || taker === 'allSettled') return 'sent'
  if (taker === 'push' || list !== whole) return 'handed-on'
  const variable = depth < 2 ? variableFor(whole) : undefined
  const fates = variable ? referencesTo(variable).map((use) => fateOf(use, depth + 1)) : []
  return (['sent', 'handed-on'] as const).find((fate) => fates.includes(fate)) ?? 'never'
}

function isExecuted(node: Node, depth = 0): boolean {
  const { links, whole } = chainOf(node)
  if (links.some(({ name }) => name.startsWith('execute'))) return true
  const variable = depth < 2 ? variableFor(whole) : undefined
  return variable !== undefined && referencesTo(variable).some((use) => isExecuted(use, depth + 1))
}

export function sendingOf(call: Call, { library, method }: Match): Sending {
  const callee = calleeOf(call)
  const isFragment =
    /^(drizzle-orm|kysely)/.test(importOf(rootOf(callee))?.source ?? '') ||
    lastName(rootOf(callee)) === 'Prisma'
  if (library === 'kysely' || isFragment) return isExecuted(call) ? 'sent' : 'never'
  const isLazy =
    (BUILDS.test(library) &&
      !(library === 'mongoose' && /^(save|create|insertMany)$/.test(method))) ||
    call.type === 'TaggedTemplateExpression' ||
    /^(\$|(prepare|raw|unsafe|sql)$)/.test(method)
  if (isLazy) return fateOf(call)
  // Any function may be named so, and only build the statement that it is given.
  return library === 'sql' && callee.type === 'Identifier' ? fateOf(call) : 'sent'
}

function isBatch(call: Node, reads: boolean): boolean {
  if (call.type !== 'CallExpression' || isFunction(call.arguments[0])) return false
  const name = lastName(call.callee)
  // Prisma still sends a statement for each entry. Reads are put there to see one snapshot.
  return name === '$transaction' ? reads : name === 'transaction' || name === 'batch'
}

/** Inside `ignore()`, or part of a list that goes to the database as one batch. */
export function isIntended(node: Node, reads: boolean): boolean {
  return isInside(node, (above) => {
    if (above.type !== 'CallExpression') return false
    if (isBatch(above, reads) || isImport(above.callee, 'next-checkup', 'ignore')) return true
    const pushedTo = lastName(above.callee) === 'push' ? rootOf(above.callee) : undefined
    const list =
      pushedTo?.type === 'Identifier'
        ? bindingOf(pushedTo)
        : iterationOf(above) && variableFor(above)
    return (
      list !== undefined &&
      referencesTo(list).some((use) => isInside(use, (up) => isBatch(up, reads)))
    )
  })
}
