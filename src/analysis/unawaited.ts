// Finds the queries that a function builds and hands on without awaiting them.
import type { Node, Program } from 'oxc-parser'
import { DEFERRED_START } from './query-names.js'
import { bindingOf } from './syntax/bindings.js'
import { enclosingFunction, findAll, lastName, unwrapped, wrapped } from './syntax/walk.js'
import type { NodeOf } from './syntax/walk.js'

type Call = NodeOf<'CallExpression' | 'TaggedTemplateExpression'>

export interface Unawaited {
  /** The whole chain, such as `db.select().from(users).where(…)`. */
  node: Call
  /** If it gives a plain promise, that is a new one, to which nobody has yet added a handler. */
  isFresh: boolean
}

const STARTS = new RegExp(DEFERRED_START, 'g')
const HANDS_ON =
  /^(ReturnStatement|ArrowFunctionExpression|ArrayExpression|VariableDeclarator|AssignmentExpression|Property|JSXExpressionContainer)$/
const KYSELY_RUNS = /^execute(TakeFirst(OrThrow)?)?$/
const MAKES_PROMISE = /^(then|catch|finally|all|allSettled|batch|send|\$transaction)$/

function isCall(node: Node): node is Call {
  return node.type === 'CallExpression' || node.type === 'TaggedTemplateExpression'
}

function calleeOf(call: Call): Node {
  return unwrapped(call.type === 'CallExpression' ? call.callee : call.tag)
}

/** The callees of a chain from the last to the first, and then what it starts with. */
function* linksOf(call: Call): Generator<Node> {
  let link: Node = call
  while (isCall(link) || link.type === 'MemberExpression') {
    link = isCall(link) ? calleeOf(link) : unwrapped(link.object)
    yield link
  }
}

function isHandedOn(node: Node): boolean {
  const value = wrapped(node)
  const { parent } = value
  if (!parent) return false
  if (parent.type === 'LogicalExpression') return isHandedOn(parent)
  if (parent.type === 'ConditionalExpression') return parent.test !== value && isHandedOn(parent)
  if (parent.type === 'CallExpression') return lastName(parent.callee) === 'push'
  return HANDS_ON.test(parent.type)
}

/** `ends` are the offsets at which the first callee of a query ends. */
function isQuery(call: Call, ends: Set<number>, followsVariable: boolean): boolean {
  const links = [...linksOf(call)]
  if (links.some((link) => !isCall(link) && ends.has(link.end))) return true
  // Kysely's builders are often put together in a variable, and are no promises until they run.
  const root = links.at(-1)
  const declaration =
    followsVariable && root?.type === 'Identifier' ? bindingOf(root)?.declaration : undefined
  const first = declaration?.type === 'VariableDeclarator' && declaration.init
  const builder = first && unwrapped(first)
  return Boolean(builder && isCall(builder) && isQuery(builder, ends, false))
}

export function findUnawaited(program: Program, text: string): Unawaited[] {
  const ends = new Set(Array.from(text.matchAll(STARTS), (match) => match.index + match[0].length))
  return findAll(program, 'CallExpression', 'TaggedTemplateExpression').flatMap((node) => {
    if (!isHandedOn(node) || !enclosingFunction(node)) return []
    const callee = calleeOf(node)
    const method = lastName(callee) ?? ''
    const owner = callee.type === 'MemberExpression' ? callee.object : undefined
    // `db.execute(text)` may be the app's own function.
    const runsBuilder = KYSELY_RUNS.test(method) && !ends.has(callee.end)
    if (!isQuery(node, ends, runsBuilder)) return []
    const isPayload = owner !== undefined && lastName(owner) === 'payload'
    return { node, isFresh: runsBuilder || isPayload || MAKES_PROMISE.test(method) }
  })
}
