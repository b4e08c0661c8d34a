// Some factories connect or not, depending on what they are given. The agent looks at what they
// made. `scan` has only the source, and keeps quiet where that leaves a doubt.
import type { Node } from 'oxc-parser'
import type { FoundConstruction } from './constructions.js'
import { constantOf, importOf } from './syntax/bindings.js'
import { findAll, keyOf, lastName, rootOf, unwrapped } from './syntax/walk.js'

const ADDRESS_NAME = /(url|uri|dsn|connection_?string)$/i
const MAX_ALIASES = 8

/** What a constant stands for, as far as its own module tells. */
function valueOf(expression: Node, depth = 0): Node {
  const node = unwrapped(expression)
  const constant = node.type === 'Identifier' && depth < MAX_ALIASES && constantOf(node)
  return constant ? valueOf(constant, depth + 1) : node
}

function optionOf(options: Node | undefined, name: string): Node | undefined {
  const object = options && valueOf(options)
  if (object?.type !== 'ObjectExpression') return undefined
  const property = object.properties.findLast((one) => keyOf(one) === name)
  return property?.type === 'Property' ? property.value : undefined
}

/** How a string begins, if it is written out. */
function startOf(expression: Node): string | undefined {
  const node = valueOf(expression)
  if (node.type === 'TemplateLiteral') return node.quasis[0]!.value.raw
  return node.type === 'Literal' && typeof node.value === 'string' ? node.value : undefined
}

function isAddress(expression: Node, depth = 0): boolean {
  const node = valueOf(expression)
  if (node.type === 'LogicalExpression')
    return depth < MAX_ALIASES && isAddress(node.left, depth + 1)
  return (
    startOf(node) !== undefined ||
    [expression, node].some((one) => ADDRESS_NAME.test(lastName(one) ?? '')) ||
    (node.type === 'MemberExpression' && lastName(rootOf(node)) === 'process')
  )
}

/** `libsql:` URLs, and so most that come from the environment, speak HTTP. */
function libsqlConnects(given: Node): boolean {
  const connection = optionOf(given, 'connection') ?? given
  return /^(file:|wss?:|:memory:)/.test(startOf(optionOf(connection, 'url') ?? connection) ?? '')
}

function knexConnects(given: Node): boolean {
  const isKnexfile = /knexfile/.test(importOf(rootOf(valueOf(given)))?.source ?? '')
  return isKnexfile || isAddress(given) || optionOf(given, 'connection') !== undefined
}

function drizzleConnects(given: Node): boolean {
  return isAddress(given) || Boolean(optionOf(given, 'connection') && !optionOf(given, 'client'))
}

const OVER_HTTP = /adapter-(planetscale|d1)|tidbcloud|PrismaNeonHttp|extension-accelerate|\/edge /i

/** Through Accelerate or an adapter that speaks HTTP, it holds no connection. */
function prismaConnects(node: FoundConstruction['node']): boolean {
  const [given] = node.arguments
  const adapter = optionOf(given, 'adapter')
  const extended = node.parent?.type === 'MemberExpression' ? node.parent.parent : undefined
  const parts = [extended ?? node, ...(adapter ? [valueOf(adapter)] : [])]
  const imports = parts.flatMap((part) => findAll(part, 'Identifier')).map((id) => importOf(id))
  return (
    !optionOf(given, 'accelerateUrl') &&
    !imports.some((one) => one && OVER_HTTP.test(`${one.source} ${one.name}`))
  )
}

/** Whether the source shows that it makes a client with database connections of its own. */
export function surelyConnects({ node, name, client }: FoundConstruction): boolean {
  if (!client || client.driver === 'shiki' || client.driver === 'prisma-adapter') return false
  const [given] = node.arguments
  if (client.driver === 'prisma') return prismaConnects(node)
  if (client.driver === 'mongoose') return given !== undefined
  if (client.driver === 'libsql') return given !== undefined && libsqlConnects(given)
  if (name === 'knex') return given !== undefined && knexConnects(given)
  if (name === 'drizzle') return given !== undefined && drizzleConnects(given)
  return true
}
