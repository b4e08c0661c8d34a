// Finds the functions that React's `cache()` wraps, and the calls that would miss such a cache.
import type { Node } from 'oxc-parser'
import type { FreshCall, MemoMark, MemoOutline } from '../model/memo.js'
import { pointOf } from '../model/outline.js'
import { Hash } from '../text/hash.js'
import { positionsIn } from '../text/lines.js'
import { exportName } from './project/exports.js'
import { bindingOf, constantOf, importOf, isReference } from './syntax/bindings.js'
import {
  ancestorsOf,
  contains,
  enclosingFunction,
  findAll,
  isFunction,
  keyOf,
  lastName,
  unwrapped,
  wrapped,
  type FunctionNode,
  type NodeOf,
} from './syntax/walk.js'
import { isImport } from './syntax/patterns.js'

type Call = NodeOf<'CallExpression'>
type PointAt = (offset: number) => number

/** Keys are kept as names. Any other may be a value. */
const PLAIN_KEY = /^[a-z_$][\w$]{0,40}$/i

function isCache(node: Node | undefined): node is Call {
  return node?.type === 'CallExpression' && isImport(node.callee, 'react', 'cache')
}

function functionOf(given: Node | undefined): FunctionNode | undefined {
  const node = given && unwrapped(given)
  if (node?.type !== 'Identifier') return isFunction(node) ? node : undefined
  const binding = bindingOf(node)
  const value = constantOf(node) ?? (binding?.isParameter ? undefined : binding?.declaration)
  const inner = value && unwrapped(value)
  return isFunction(inner) ? inner : undefined
}

/** The property of a pattern in which a name is declared. */
function keyIn(pattern: Node, id: Node): string | undefined {
  const inner = pattern.type === 'AssignmentPattern' ? pattern.left : pattern
  const part = inner.type === 'ObjectPattern' && inner.properties.find((one) => contains(one, id))
  return part ? keyOf(part) : undefined
}

/** The arguments of `cached` that the code depends on, through any of its variables. */
function usesIn(code: Node, cached: FunctionNode, seen = new Set<Node>()): string[] {
  return findAll(code, 'Identifier').flatMap((id) => {
    const binding = isReference(id) ? bindingOf(id) : undefined
    if (!binding || binding.id === id || !contains(cached, binding.id)) return []
    const { declaration } = binding
    if (declaration === cached) {
      const index = cached.params.findIndex((parameter) => contains(parameter, binding.id))
      if (index < 0) return []
      const member = id.parent?.type === 'MemberExpression' ? keyOf(id.parent) : undefined
      const key = keyIn(cached.params[index]!, binding.id) ?? member
      return key ? `${index}.${key}` : `${index}`
    }
    if (declaration.type !== 'VariableDeclarator' || !declaration.init || seen.has(binding.id))
      return []
    const uses = usesIn(declaration.init, cached, seen.add(binding.id))
    const key =
      unwrapped(declaration.init).type === 'Identifier' && keyIn(declaration.id, binding.id)
    return uses.map((use) => (key && !use.includes('.') ? `${use}.${key}` : use))
  })
}

function namesOf(call: Call, program: Node): string[] {
  const { parent } = wrapped(call)
  if (parent?.type === 'ExportDefaultDeclaration') return ['default']
  const name = parent?.type === 'VariableDeclarator' ? lastName(parent.id) : parent && keyOf(parent)
  if (!name) return []
  const aliases = findAll(program, 'ExportSpecifier', 'ExportDefaultDeclaration').flatMap(
    (node) => {
      if (node.type === 'ExportSpecifier')
        return exportName(node.local) === name ? exportName(node.exported) : []
      return lastName(node.declaration) === name ? 'default' : []
    },
  )
  return [...new Set([name, ...aliases])]
}

function memoOf(call: Call, program: Node, pointAt: PointAt): MemoMark | [] {
  const cached = functionOf(call.arguments[0])
  if (!cached?.body) return []
  const statements = (code: Node): Node[] => {
    if (code.type === 'TryStatement') return statements(code.block)
    return code.type === 'BlockStatement' ? code.body.flatMap(statements) : [code]
  }
  return {
    from: pointAt(cached.start),
    to: pointAt(cached.end),
    at: pointAt(call.start),
    names: namesOf(call, program),
    isNamed: contains(call, cached) ? undefined : true,
    statements: statements(cached.body).map((code) => ({
      from: pointAt(code.start),
      to: pointAt(code.end),
      uses: [...new Set(usesIn(code, cached))],
    })),
  }
}

/** What an argument is written as, where the function around the call makes it. */
function writtenAs(argument: Node): Node {
  const node = unwrapped(argument)
  const value = node.type === 'Identifier' ? constantOf(node) : undefined
  return value && enclosingFunction(value) ? unwrapped(value) : node
}

const isFresh = (node: Node): boolean =>
  /^(Object|Array|New)Expression$/.test(node.type) || isFunction(node)

function valuesOf(written: Node[]): FreshCall['values'] {
  const hashOf = (node: Node): number =>
    node.type === 'Literal' ? new Hash().addText(String(node.value)).digest() || 1 : 0
  return Object.fromEntries(
    written.flatMap((node, index): [string, number][] => {
      const keys = node.type === 'ObjectExpression' ? node.properties.map(keyOf) : [undefined]
      if (node.type !== 'ObjectExpression' || !keys.every((key) => PLAIN_KEY.test(key ?? '')))
        return [[`${index}`, hashOf(node)]]
      return node.properties.map((part, at) => [
        `${index}.${keys[at]}`,
        part.type === 'Property' ? hashOf(unwrapped(part.value)) : 0,
      ])
    }),
  )
}

/** A call of a cached function of this file, or of an import, which may be one. */
function freshCallOf(call: Call, pointAt: PointAt): FreshCall | [] {
  const written = call.arguments.map(writtenAs)
  if (!written.some(isFresh) || !enclosingFunction(call)) return []
  const callee = unwrapped(call.callee)
  const value = callee.type === 'Identifier' ? constantOf(callee) : undefined
  const name = isCache(value && unwrapped(value)) ? lastName(callee) : importOf(callee)?.name
  if (!name) return []
  // The frame of a caller that is waiting lies at its `await`.
  const around = [...ancestorsOf(call)].find(
    (above) => above.type === 'AwaitExpression' || isFunction(above),
  )
  const { start, end } = around?.type === 'AwaitExpression' ? around : call
  return {
    from: pointAt(start),
    to: pointAt(end),
    at: pointAt(call.start),
    name,
    values: valuesOf(written),
  }
}

export function memosIn(program: Node, text: string): MemoOutline {
  const positionAt = positionsIn(text)
  const pointAt: PointAt = (offset) => pointOf(positionAt(offset))
  const calls = findAll(program, 'CallExpression')
  const memos = /\bcache\b/.test(text)
    ? calls.filter(isCache).flatMap((call) => memoOf(call, program, pointAt))
    : []
  const freshCalls = calls.flatMap((call) => freshCallOf(call, pointAt))
  return { ...(memos.length > 0 && { memos }), ...(freshCalls.length > 0 && { freshCalls }) }
}
