// Code that does more than compute a value: it stops the request, or changes what other code reads.
import type { Node } from 'oxc-parser'
import { bindingOf, namesIn } from '../syntax/bindings.js'
import {
  ancestorsOf,
  contains,
  findAll,
  lastName,
  rootOf,
  unwrapped,
  wrapped,
} from '../syntax/walk.js'
import type { FunctionNode, NodeOf } from '../syntax/walk.js'

const STOPS = /^(notFound|redirect|permanentRedirect|forbidden|unauthorized|invariant)$/
const CHECKS =
  /^(require|assert|ensure|verify|check|validate|authori[sz]e|authenticate|protect|guard|enforce|must|rateLimit)(?![a-z])|Or(Throw|Fail|Redirect|NotFound|404)$/
const LOGS = /^(console|log|logger|debug|performance|span|clearTimeout)$/
const MUTATES = /^(push|unshift|splice|set|add|append|delete|clear|sort|reverse)$/
const FAILURE = /^(ok|err|errors?|env)$|Error$/
const REFUSAL = /unauth|not auth|forbid|denied|permission|not allowed|^40[13]$/i
const PREPARES = /connect|^init/i
const MAX_ALIASES = 8

/** By its name, a call that lets only some requests pass. */
export function isCheck(node: Node): boolean {
  const name = (node.type === 'CallExpression' && lastName(node.callee)) || ''
  return STOPS.test(name) || (name !== 'require' && CHECKS.test(name))
}

/** Whether the object is one that `owner` made or loaded, and not one that it was given or looked up. */
function isOwn(expression: Node, owner: Node, depth = 0): boolean {
  const root = rootOf(expression)
  if (depth > MAX_ALIASES) return false
  if (root.type === 'CallExpression') return isOwn(root.callee, owner, depth + 1)
  if (root.type !== 'Identifier') return /^(Object|Array|New|Await)Expression$/.test(root.type)
  const binding = bindingOf(root)
  if (!binding || !contains(owner, binding.id)) return false
  const { declaration } = binding
  // A callback's parameter is an item of something that the function has.
  if (binding.isParameter) return declaration !== owner
  if (declaration.type !== 'VariableDeclarator') return false
  const loop = declaration.parent?.parent
  const value = loop?.type === 'ForOfStatement' ? loop.right : declaration.init
  return Boolean(value && isOwn(value, owner, depth + 1))
}

function isLocal(target: Node, owner: Node): boolean {
  if (unwrapped(target).type === 'MemberExpression') return isOwn(target, owner)
  if (findAll(target, 'MemberExpression')[0]) return false
  return namesIn(unwrapped(target)).every((name) => {
    const id = bindingOf(name)?.id
    return id !== undefined && contains(owner, id)
  })
}

/** Whether it assigns to something that code outside `owner` can read. */
export function leaks(node: Node, owner: Node): boolean {
  if (node.type === 'AssignmentExpression') return !isLocal(node.left, owner)
  return node.type === 'UpdateExpression' && !isLocal(node.argument, owner)
}

/** The call of a statement that drops its result, unless it only logs or fills a variable of `owner`. */
export function commandIn(node: Node, owner: Node): NodeOf<'CallExpression'> | undefined {
  if (node.type !== 'ExpressionStatement') return undefined
  let call = unwrapped(node.expression)
  while (call.type === 'AwaitExpression' || call.type === 'UnaryExpression')
    call = unwrapped(call.argument)
  if (call.type !== 'CallExpression' || LOGS.test(lastName(rootOf(call.callee)) ?? ''))
    return undefined
  const callee = unwrapped(call.callee)
  const fills = callee.type === 'MemberExpression' && MUTATES.test(lastName(callee) ?? '')
  return fills && isOwn(callee, owner) ? undefined : call
}

/** `if (!response.ok) throw` and a rethrow pass a failure on, as `Promise.all` would. A refusal guards. */
function reportsFailure(thrown: Node, owner: Node): boolean {
  const words = findAll(thrown, 'Identifier', 'Literal', 'TemplateElement').map((node) =>
    node.type === 'Identifier' ? node.name : node.type === 'Literal' ? node.raw : node.value.raw,
  )
  if (words.some((word) => REFUSAL.test(word ?? ''))) return false
  for (const above of ancestorsOf(thrown)) {
    if (above === owner) break
    if (above.type === 'CatchClause') return true
    if (above.type === 'IfStatement')
      return findAll(above.test, 'Identifier').some(({ name }) => FAILURE.test(name))
  }
  return false
}

/** Whether the code after a call of this function may count on more than its result. */
export function hasEffects(owner: FunctionNode): boolean {
  const nodes = findAll(
    owner,
    'AwaitExpression',
    'CallExpression',
    'ThrowStatement',
    'AssignmentExpression',
    'UpdateExpression',
    'ExpressionStatement',
  )
  const firstWait = nodes.find(
    (node) =>
      node.type === 'AwaitExpression' ||
      (node.type === 'CallExpression' && lastName(node.callee) === 'then'),
  )
  return nodes.some((node) => {
    if (node.type === 'ThrowStatement') return !reportsFailure(node, owner)
    if (isCheck(node)) return true
    // What it changes before its first wait is changed before the next call starts, also in `Promise.all`.
    if (!firstWait || node.end <= firstWait.start) return false
    const command = commandIn(node, owner)
    if (!command) return leaks(node, owner)
    const isAwaited = wrapped(command).parent?.type === 'AwaitExpression'
    return isAwaited ? !PREPARES.test(lastName(command.callee) ?? '') : command.arguments.length > 0
  })
}
