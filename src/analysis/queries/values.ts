// Follows an expression to the function, object or library that it stands for.
import type { Node } from 'oxc-parser'
import type { Library } from '../../model/written-query.js'
import { definitionOf, exportOf, type Definition } from '../project/exports.js'
import type { SourceFile } from '../project/source-file.js'
import { bindingOf, importOf } from '../syntax/bindings.js'
import { hasDirective } from '../syntax/patterns.js'
import { ancestorsOf, enclosingFunction, findAll, isFunction } from '../syntax/walk.js'
import { keyOf, lastName, unwrapped, type FunctionNode, type NodeOf } from '../syntax/walk.js'

const MAX_STEPS = 12
/** React's `cache()` is none of these: it lasts for one request, and each item has its own entry. */
export const LASTING_CACHE = /cache|memoi[sz]e/i

const PACKAGES: [RegExp, Library][] = [
  [/^@prisma\/client|\/generated\/(prisma|client)/, 'prisma'],
  [/^drizzle-orm/, 'drizzle-orm'],
  [/^(kysely|@vercel\/postgres-kysely)$/, 'kysely'],
  [/^knex$/, 'knex'],
  [/^(pg|postgres|mysql2?(\/promise)?|mariadb|@vercel\/postgres)$/, 'sql'],
  [/^(@libsql\/client|@neondatabase\/serverless|@planetscale\/database)/, 'sql'],
  [/^(better-sqlite3|(node|bun):sqlite)$/, 'sqlite'],
  [/^(mongoose|@typegoose\/typegoose)$/, 'mongoose'],
  [/^mongodb$/, 'mongodb'],
  [/^@supabase\//, 'supabase'],
  [/^payload$/, 'payload'],
  [/^(ioredis|redis|@redis\/client)$/, 'redis'],
  [/^(@upstash\/redis|@vercel\/kv)/, 'upstash'],
  [/^typeorm$/, 'typeorm'],
  [/^sequelize(-typescript)?$/, 'sequelize'],
]

export function libraryIn(specifier: string): Library | undefined {
  return PACKAGES.find(([pattern]) => pattern.test(specifier))?.[1]
}

const isClass = (node: Node): node is NodeOf<'ClassDeclaration' | 'ClassExpression'> =>
  node.type === 'ClassDeclaration' || node.type === 'ClassExpression'

function resultsOf(within: FunctionNode): Node[] {
  if (within.body?.type !== 'BlockStatement') return within.body ? [within.body] : []
  return findAll(within, 'ReturnStatement').flatMap((exit) =>
    exit.argument && enclosingFunction(exit) === within ? exit.argument : [],
  )
}

/** The name of the class in `name: Class`, where it is in scope. */
function typeOf(declared: Node): Node | undefined {
  const type = 'typeAnnotation' in declared ? declared.typeAnnotation : undefined
  const reference = type?.type === 'TSTypeAnnotation' ? type.typeAnnotation : undefined
  if (reference?.type !== 'TSTypeReference' || reference.typeName.type !== 'Identifier')
    return undefined
  // Types are not walked, so they have no parent of their own.
  return { ...reference.typeName, parent: declared.parent } as Node
}

function fieldOf(owner: NodeOf<'ClassDeclaration' | 'ClassExpression'>, name: string): Node | null {
  const member = owner.body.body.findLast((one) => keyOf(one) === name)
  if (member && 'value' in member && member.value) return member.value
  const declared =
    member ??
    findAll(owner, 'TSParameterProperty').find(({ parameter }) => lastName(parameter) === name)
      ?.parameter
  const assigned = findAll(owner, 'AssignmentExpression').find(
    ({ left }) =>
      left.type === 'MemberExpression' &&
      left.object.type === 'ThisExpression' &&
      keyOf(left) === name,
  )
  return (declared && typeOf(declared)) ?? assigned?.right ?? null
}

function memberOf(owner: Definition, name: string, steps: number): Definition | undefined {
  const { file, node } = owner
  const inherited = (from: Node | null): Definition | undefined => {
    const base = from && valueOf(file, from, steps + 1)
    return base ? memberOf(base, name, steps + 1) : undefined
  }
  if (isClass(node)) {
    const field = fieldOf(node, name)
    return field ? valueOf(file, field, steps + 1) : inherited(node.superClass)
  }
  if (node.type !== 'ObjectExpression') return undefined
  for (const property of node.properties.toReversed()) {
    if (property.type === 'Property' && keyOf(property) === name)
      return valueOf(file, property.value, steps + 1)
    const spread = property.type === 'SpreadElement' && inherited(property.argument)
    if (spread) return spread
  }
  return undefined
}

function variableOf(file: SourceFile, id: NodeOf<'Identifier'>, steps: number): Definition {
  const unknown = { file, node: id }
  const binding = bindingOf(id)
  if (!binding) return unknown
  const { declaration, isParameter } = binding
  if (declaration.type !== 'VariableDeclarator' && !isParameter) return { file, node: declaration }
  if (declaration.type === 'VariableDeclarator' && declaration.init) {
    if (declaration.id === binding.id) return valueOf(file, declaration.init, steps + 1)
    const property = binding.id.parent!
    const name = property.parent === declaration.id && keyOf(property)
    return (name && memberOf(valueOf(file, declaration.init, steps + 1), name, steps)) || unknown
  }
  const type = typeOf(binding.id)
  return type ? valueOf(file, type, steps + 1) : unknown
}

/** As far as it can be followed. An instance stands for its class, and a factory's call for its result. */
export function valueOf(file: SourceFile, expression: Node, steps = 0): Definition {
  const node = unwrapped(expression)
  const unknown = { file, node }
  if (steps > MAX_STEPS) return unknown
  const next = (found: Definition | undefined): Definition =>
    found ? valueOf(found.file, found.node, steps + 1) : unknown
  const imported = node.type === 'CallExpression' ? undefined : importOf(node)
  const found = imported && definitionOf(file, node)
  if (found) return next(found)
  switch (node.type) {
    case 'Identifier':
    case 'JSXIdentifier':
      return imported ? unknown : variableOf(file, node as NodeOf<'Identifier'>, steps)
    case 'ThisExpression': {
      const owner = [...ancestorsOf(node)].find(
        (above) =>
          isClass(above) ||
          (above.type === 'FunctionExpression' && above.parent?.type === 'Property'),
      )
      return owner ? { file, node: isClass(owner) ? owner : owner.parent!.parent! } : unknown
    }
    case 'MemberExpression': {
      const name = keyOf(node)
      if (!name) return unknown
      const module = importOf(node.object)
      const target = module?.name === '*' && file.imports.get(module.source)
      if (target) return next(exportOf(target, name))
      return memberOf(valueOf(file, node.object, steps + 1), name, steps) ?? unknown
    }
    case 'AwaitExpression':
      return next({ file, node: node.argument })
    case 'LogicalExpression':
    case 'AssignmentExpression':
      return next({ file, node: node.right })
    case 'NewExpression':
      return next({ file, node: node.callee })
    case 'CallExpression': {
      if (node.arguments.some(isFunction)) return unknown
      const maker = valueOf(file, node.callee, steps + 1)
      const result = isFunction(maker.node) ? resultsOf(maker.node).at(-1) : undefined
      const made = result && valueOf(maker.file, result, steps + 2)
      // What a wrapper returns calls its argument, which is the better answer.
      return made && !(isFunction(made.node) && node.arguments.length > 0) ? made : unknown
    }
    default:
      return unknown
  }
}

export interface Callee {
  file: SourceFile
  node: FunctionNode
  /** Its results outlast the request. */
  isCached: boolean
}

export function isLastingCache(call: NodeOf<'CallExpression'>): boolean {
  return (
    LASTING_CACHE.test(lastName(call.callee) ?? '') && importOf(call.callee)?.source !== 'react'
  )
}

/** The app's function that a call of `callee` runs, also through wrappers such as `cache()`. */
export function functionOf(from: SourceFile, callee: Node, depth = 0): Callee | undefined {
  const { file, node } = valueOf(from, callee)
  if (isFunction(node)) {
    const isCached = hasDirective(node, /^use cache/) || /^\s*['"]use cache/.test(file.text)
    return { file, node, isCached }
  }
  if (node.type !== 'CallExpression' || depth > 2) return undefined
  const isBound = lastName(node.callee) === 'bind' && node.callee.type === 'MemberExpression'
  const given = isBound ? [(node.callee as NodeOf<'MemberExpression'>).object] : node.arguments
  for (const argument of given) {
    const inner = functionOf(file, argument, depth + 1)
    if (inner) return { ...inner, isCached: inner.isCached || isLastingCache(node) }
  }
  return undefined
}

/** The library that made a client or a model, or whose type it has. */
export function libraryOf(from: SourceFile, expression: Node, depth = 0): Library | undefined {
  if (depth > 6) return undefined
  const { file, node } = valueOf(from, expression)
  const imported = importOf(node)
  if (imported) return imported.name === 'PrismaClient' ? 'prisma' : libraryIn(imported.source)
  const behind = (part: Node | null | undefined): Library | undefined =>
    part ? libraryOf(file, part, depth + 1) : undefined
  if (isClass(node)) return behind(node.superClass)
  if (node.type === 'MemberExpression') return behind(node.object)
  if (node.type === 'CallExpression') return behind(node.callee)
  if (node.type === 'ConditionalExpression')
    return behind(node.consequent) ?? behind(node.alternate)
  return undefined
}
