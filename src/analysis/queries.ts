// Recognises a database query by how it is written.
import type { Node } from 'oxc-parser'
import { maskCode } from '../quoting/mask.js'
import { definitionOf, type Definition } from './project/exports.js'
import type { SourceFile } from './project/source-file.js'
import { BUILDER, CLIENT, MODEL_METHOD, ONLY_ORMS, SQL } from './query-names.js'
import { bindingOf, isReference } from './syntax/bindings.js'
import { hasDirective, isImport, isInside } from './syntax/patterns.js'
import {
  contains,
  enclosingFunction,
  findAll,
  isFunction,
  lastName,
  rootOf,
  unwrapped,
  wrapped,
} from './syntax/walk.js'
import type { FunctionNode, NodeOf } from './syntax/walk.js'

export const QUERY_HINT =
  /\.find(Many|First|Unique)|\b(prisma|db|tx|trx|database)\s*\.|\.(query|execute)\b|sql\s*[`<]|\$(query|execute)Raw/

/** It takes many items at once, or one page of many. */
const BATCHED =
  /\b(in|skip|cursor|hasSome)\s*:|\binArray\(|\bany\s*\(|\bin\s*[($]|['"]in['"]|\b(offset|unnest)\b/i

type Call = NodeOf<'CallExpression' | 'TaggedTemplateExpression'>

export interface Query {
  file: SourceFile
  /** The whole chain, such as `db.select().from(users).where(…)`. */
  node: Node
  /** Such as `prisma.user.findFirst`. */
  name: string
  /** What it is called on. */
  client: Node
  /** Prisma merges concurrent calls of it into one statement. */
  isMerged: boolean
}

const nearness = new WeakMap<SourceFile, boolean[]>()

/** Whether the file, or one within `hops` imports of it, seems to hold a query. */
export function isNearQueries(file: SourceFile, hops: number): boolean {
  if (file.directive === 'client') return false
  if (!nearness.has(file)) nearness.set(file, [])
  return (nearness.get(file)![hops] ??=
    hops === 0
      ? QUERY_HINT.test(file.text)
      : [file, ...file.imports.values()].some((other) => isNearQueries(other, hops - 1)))
}

function isQuery(file: SourceFile, call: Call): boolean {
  if (call.type === 'TaggedTemplateExpression') {
    return (
      /^(sql|\$(query|execute)Raw)$/.test(lastName(call.tag) ?? '') &&
      SQL.test(file.textOf(call.quasi))
    )
  }
  const callee = unwrapped(call.callee)
  if (callee.type !== 'MemberExpression') return false
  const method = lastName(callee) ?? ''
  const owner = unwrapped(callee.object)
  const [first] = call.arguments
  if (method === 'query' || method === 'execute')
    return Boolean(first && SQL.test(file.textOf(first).replace(/^sql/, '')))
  if (owner.type === 'MemberExpression' && ONLY_ORMS.test(method)) return true
  if (
    owner.type === 'MemberExpression' &&
    MODEL_METHOD.test(method) &&
    CLIENT.test(lastName(owner.object) ?? '')
  )
    return true
  // A builder goes on with `.from()` or the like, which `map.delete(key)` does not.
  return (
    BUILDER.test(method) &&
    CLIENT.test(lastName(owner) ?? '') &&
    call.parent?.type === 'MemberExpression'
  )
}

function chainOf(node: Node): Node {
  const { parent } = wrapped(node)
  const call = parent?.type === 'MemberExpression' ? parent.parent : undefined
  return call?.type === 'CallExpression' && call.callee === parent ? chainOf(call) : wrapped(node)
}

/** ORMs run nothing until it is awaited, and a `sql` fragment or a subquery never is. */
function isRun(node: Node): boolean {
  return /^(AwaitExpression|ReturnStatement|ArrowFunctionExpression|ArrayExpression)$/.test(
    node.parent?.type ?? '',
  )
}

/** Inside `ignore()`, or a list that goes to the database as one batch. */
export function isIntended(node: Node): boolean {
  return isInside(node, (above) => {
    if (above.type !== 'CallExpression') return false
    const isBatch =
      /^(\$transaction|batch)$/.test(lastName(above.callee) ?? '') &&
      !isFunction(above.arguments[0])
    return isBatch || isImport(above.callee, 'next-checkup', 'ignore')
  })
}

/** Whether `node` uses a variable that is declared inside `scope`. */
export function dependsOn(node: Node, scope: Node): boolean {
  return findAll(node, 'Identifier').some((id) => {
    const declared = isReference(id) ? bindingOf(id)?.id : undefined
    return declared !== undefined && contains(scope, declared) && !contains(node, declared)
  })
}

export function queryAt(file: SourceFile, call: Call): Query | undefined {
  if (!isQuery(file, call)) return undefined
  const node = chainOf(call)
  if (!isRun(node) || BATCHED.test(file.textOf(node)) || isIntended(node)) return undefined
  const callee = call.type === 'CallExpression' ? call.callee : call.tag
  const name = maskCode(file.textOf(callee)).replace(/\s+/g, '')
  return { file, node, name, client: rootOf(callee), isMerged: /findUnique(OrThrow)?$/.test(name) }
}

/** The function that a definition is, or that React's `cache()` wraps. */
function functionOf({ node }: Definition): FunctionNode | undefined {
  const inner =
    node.type === 'CallExpression' && isImport(node.callee, 'react', 'cache')
      ? node.arguments[0]
      : node
  return isFunction(inner) && !hasDirective(inner, /^use cache/) ? inner : undefined
}

/** A query that every call of `callee` makes with its arguments, itself or through one more call. */
export function queryBehind(file: SourceFile, callee: Node, depth = 0): Query | undefined {
  const origin = 'name' in callee ? file.originOf(String(callee.name)) : undefined
  const definition = origin && !isNearQueries(origin, 2) ? undefined : definitionOf(file, callee)
  const within = definition && definition.boundary !== 'client' && functionOf(definition)
  if (!within || within.params.length === 0 || /^\s*['"]use cache/.test(definition.file.text))
    return undefined
  for (const call of findAll(within, 'CallExpression', 'TaggedTemplateExpression')) {
    const isConditional = isInside(
      call,
      (above) =>
        contains(within, above) && /^(If|Conditional|Logical|Switch|For|While)/.test(above.type),
    )
    // An earlier return is likely a cache of the function's own.
    const mayHaveLeft = findAll(within, 'ReturnStatement').some(
      (exit) => exit.end < call.start && exit.argument && exit.argument.type !== 'Literal',
    )
    if (enclosingFunction(call) !== within || isConditional || mayHaveLeft) continue
    const own = queryAt(definition.file, call)
    if (own && dependsOn(own.node, within)) return own
    const isDeeper =
      depth < 1 &&
      call.type === 'CallExpression' &&
      call.arguments.some((argument) => dependsOn(argument, within))
    const inner = isDeeper ? queryBehind(definition.file, call.callee, depth + 1) : undefined
    if (inner) return inner
  }
  return undefined
}
