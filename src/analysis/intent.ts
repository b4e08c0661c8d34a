// Tells from the code around a construction how often it is meant to run.
import type { Node } from 'oxc-parser'
import type { Intent } from '../model/construction-site.js'
import { bindingOf, importOf, isReference } from './syntax/bindings.js'
import {
  ancestorsOf,
  contains,
  enclosingFunction,
  findAll,
  isFunction,
  isLoop,
} from './syntax/walk.js'
import {
  lastName,
  rootOf,
  unwrapped,
  wrapped,
  type FunctionNode,
  type NodeOf,
} from './syntax/walk.js'

type Assignment = NodeOf<'AssignmentExpression'>

const PASSES_ON = new Set(['AwaitExpression', 'LogicalExpression', 'ConditionalExpression'])
/** Methods that return the client, or a promise of it. */
const CHAINED = /^(\$extends|connect|on|once|promise|asPromise|then|catch|use|init\w*)$/

/** The largest expression whose value is still that of `node`. */
function carrierOf(node: Node): Node {
  const carrier = wrapped(node)
  const parent = carrier.parent
  if (parent && PASSES_ON.has(parent.type)) return carrierOf(parent)
  const isChained =
    parent?.type === 'MemberExpression' &&
    parent.parent?.type === 'CallExpression' &&
    parent.parent.callee === parent &&
    CHAINED.test(lastName(parent) ?? '')
  return isChained ? carrierOf(parent.parent!) : carrier
}

/** Whether the value is stored or returned itself, and is not just a part of something else. */
export function isKept(node: Node): boolean {
  return /^(VariableDeclarator|AssignmentExpression|Export.*|PropertyDefinition|Return.*|Arrow.*)$/.test(
    carrierOf(node).parent?.type ?? '',
  )
}

/** Where the value is assigned: at once, or by way of a local variable. */
function assignmentsOf(node: Node, within: FunctionNode): Assignment[] {
  const holder = carrierOf(node).parent
  const target =
    holder?.type === 'AssignmentExpression'
      ? holder.left
      : holder?.type === 'VariableDeclarator' && holder.id
  const local = target && target.type === 'Identifier' ? target.name : undefined
  return findAll(within, 'AssignmentExpression').filter(({ right }) => {
    const value = unwrapped(right)
    return contains(right, node) || (value.type === 'Identifier' && value.name === local)
  })
}

/** `module` for what lasts as long as the module, `object` for a field of some instance. */
function lifetimeOf(target: Node, within: FunctionNode): 'module' | 'object' | 'call' {
  const root = rootOf(target)
  if (root.type === 'ThisExpression') {
    const member = [...ancestorsOf(root)].find((above) => 'static' in above)
    return member && 'static' in member && member.static ? 'module' : 'object'
  }
  if (root.type !== 'Identifier') return 'object'
  const binding = bindingOf(root)
  if (!binding || !isLocal(root)) return 'module'
  if (!contains(within, binding.id)) return 'object'
  // `const store = globalThis as Store`
  const { declaration } = binding
  const alias = declaration.type === 'VariableDeclarator' && declaration.init
  return alias && root !== target && /^global(This)?$/.test(lastName(alias) ?? '')
    ? 'module'
    : 'call'
}

/** The check that keeps `assignment` from running again, if there is one. */
function guardOf(assignment: Assignment, within: FunctionNode, text: string): Node | undefined {
  if (assignment.operator !== '=') return assignment.left
  const name = lastName(assignment.left)?.replaceAll('$', '\\$') ?? ''
  const target = text.slice(assignment.left.start, assignment.left.end)
  const mentions = (test: Node): boolean => {
    const code = text.slice(test.start, test.end)
    return (
      test.start < assignment.end &&
      (name ? new RegExp(`(?<![\\w$])${name}(?![\\w$])`).test(code) : code.includes(target))
    )
  }
  return findAll(within, 'IfStatement', 'ConditionalExpression', 'LogicalExpression')
    .map((check) => (check.type === 'LogicalExpression' ? check.left : check.test))
    .find(mentions)
}

function isLocal(id: NodeOf<'Identifier'>): boolean {
  const scope = bindingOf(id)?.scope
  return scope !== undefined && scope.type !== 'Program'
}

function memoIntent(node: Node, within: FunctionNode, text: string): Intent | undefined {
  for (const assignment of assignmentsOf(node, within)) {
    const lifetime = lifetimeOf(assignment.left, within)
    if (lifetime === 'call') continue
    const target = unwrapped(assignment.left)
    const key = target.type === 'MemberExpression' && target.computed ? target.property : undefined
    const varies = key && findAll(key, 'Identifier').some(isLocal)
    const guard = guardOf(assignment, within, text)
    if (varies || (guard && lifetime === 'object')) return 'keyed'
    if (!guard) continue
    const pauses = findAll(within, 'AwaitExpression').some(
      (pause) =>
        pause.start > guard.start &&
        pause.end <= assignment.end &&
        enclosingFunction(pause) === within,
    )
    return pauses ? 'racy' : 'once'
  }
  const isStored = findAll(within, 'CallExpression').some(
    ({ callee, arguments: args }) =>
      lastName(callee) === 'set' &&
      args.length === 2 &&
      args[1]!.end >= node.end &&
      lifetimeOf(callee, within) !== 'call',
  )
  return isStored ? 'keyed' : undefined
}

/** The calls of a function that only its own module can call; `undefined` if there may be others. */
function callsOf(factory: FunctionNode): Node[] | undefined {
  const holder = wrapped(factory).parent
  if (holder?.type === 'CallExpression' && unwrapped(holder.callee) === factory) return [holder]
  const declaration = holder?.type === 'VariableDeclarator' ? holder : factory
  const { id } = declaration
  const program = (declaration === factory ? holder : holder?.parent?.parent) ?? undefined
  if (id?.type !== 'Identifier' || program?.type !== 'Program') return undefined
  const uses = findAll(program, 'Identifier').filter(
    (use) => use !== id && use.name === id.name && isReference(use) && bindingOf(use)?.id === id,
  )
  const calls = uses.flatMap((use) =>
    use.parent?.type === 'CallExpression' && use.parent.callee === use ? use.parent : [],
  )
  return calls.length > 0 && calls.length === uses.length ? calls : undefined
}

/** The expressions that really decide when `node` runs: itself, or the calls of its factory. */
export function originsOf(node: Node, depth = 0): Node[] {
  const within = enclosingFunction(node)
  const calls = within && depth < 3 ? callsOf(within) : undefined
  return calls?.flatMap((call) => originsOf(call, depth + 1)) ?? [node]
}

function isSingletonFactory(node: Node): boolean {
  const call = node.parent
  const callee =
    call?.type === 'CallExpression' && isFunction(node) ? importOf(call.callee) : undefined
  return callee?.source === 'next-checkup' && callee.name === 'singleton'
}

export function intentOf(node: Node, text: string, depth = 0): Intent {
  for (const above of ancestorsOf(node)) {
    if (above.type === 'PropertyDefinition' && !above.static) return 'call'
    if (isLoop(above)) return enclosingFunction(above) ? 'call' : 'keyed'
    if (!isFunction(above)) continue

    if (isSingletonFactory(above)) return 'shared'
    const memoised = memoIntent(node, above, text)
    if (memoised) return memoised
    const calls = depth < 3 && isKept(node) ? callsOf(above) : undefined
    const intents = new Set(
      calls?.map((call) => (isKept(call) ? intentOf(call, text, depth + 1) : 'call')),
    )
    return intents.size === 1 ? [...intents][0]! : 'call'
  }
  return 'once'
}
