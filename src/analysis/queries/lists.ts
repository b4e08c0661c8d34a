// What a loop goes through, which tells whether it grows with the data.
import type { Node } from 'oxc-parser'
import type { SourceFile } from '../project/source-file.js'
import { UNKNOWN } from '../../model/unknown.js'
import { staticValue } from '../static-value.js'
import { writtenAs } from './layers.js'
import { bindingOf, constantOf } from '../syntax/bindings.js'
import { isInside, propertyOf, readFrom, referencesTo } from '../syntax/patterns.js'
import {
  contains,
  findAll,
  isFunction,
  isLoop,
  lastName,
  rootOf,
  unwrapped,
  type NodeOf,
} from '../syntax/walk.js'
import { definitionOf } from '../project/exports.js'

const KEEPS_LENGTH = /^(map|filter|sort|toSorted|reverse|toReversed|entries|keys|values|slice)$/
const COPIES = /^(keys|values|entries|from|freeze|Set)$/

function isFilled(id: NodeOf<'Identifier'>): boolean {
  const binding = bindingOf(id)
  if (binding?.declaration.type !== 'VariableDeclarator') return false
  return referencesTo(binding).some((use) => {
    const member = readFrom(use)
    const target = member ?? use
    if (target.parent?.type === 'AssignmentExpression' && target.parent.left === target) return true
    if (!member || !/^(push|unshift|add|set|splice)$/.test(lastName(member) ?? '')) return false
    // A few lines that each push one entry make a short list too.
    return (
      isInside(
        use,
        (above) =>
          contains(binding.scope, above) &&
          above !== binding.scope &&
          (isLoop(above) || isFunction(above)),
      ) ||
      findAll(member.parent!, 'SpreadElement').some((spread) => spread.parent === member.parent)
    )
  })
}

const numberIn = (node: Node | undefined): number | undefined => {
  const value = staticValue(node, constantOf)
  return typeof value === 'number' ? value : undefined
}

/** The most items that the source allows the list, or `Infinity`. */
export function boundOf(file: SourceFile, expression: Node, depth = 0): number {
  const node = unwrapped(expression)
  const inner = (part: Node | undefined): number =>
    part ? boundOf(file, part, depth + 1) : Infinity
  if (depth > 8) return Infinity
  switch (node.type) {
    case 'ArrayExpression':
    case 'ObjectExpression': {
      const parts: (Node | null)[] = 'elements' in node ? node.elements : node.properties
      return parts.reduce(
        (sum, part) => sum + (part?.type === 'SpreadElement' ? inner(part.argument) : 1),
        0,
      )
    }
    case 'TSEnumDeclaration':
      return node.body.members.length
    case 'AwaitExpression':
      return inner(node.argument)
    case 'ConditionalExpression':
      return Math.max(inner(node.consequent), inner(node.alternate))
    case 'Identifier': {
      if (isFilled(node)) return Infinity
      const binding = bindingOf(node)
      const pushes =
        binding?.declaration.type === 'VariableDeclarator'
          ? referencesTo(binding).filter((use) => lastName(use.parent!) === 'push').length
          : 0
      const value = constantOf(node) ? { file, node: constantOf(node)! } : definitionOf(file, node)
      // What is empty where it is made is filled somewhere else.
      return (value ? boundOf(value.file, value.node, depth + 1) + pushes : 0) || Infinity
    }
    case 'MemberExpression': {
      const known = staticValue(node, constantOf)
      return Array.isArray(known) && known.length > 0 && !known.includes(UNKNOWN)
        ? known.length
        : Infinity
    }
    case 'NewExpression':
    case 'CallExpression': {
      const callee = unwrapped(node.callee)
      const name = lastName(callee) ?? ''
      const [first, second] = node.arguments
      if (COPIES.test(name) && /^(Object|Array|Set)$/.test(lastName(rootOf(callee)) ?? ''))
        return inner(propertyOf(first, 'length') ? undefined : first)
      const take = numberIn(propertyOf(first, 'take')?.value)
      if (take !== undefined) return Math.abs(take)
      if (callee.type !== 'MemberExpression' || !KEEPS_LENGTH.test(name)) return Infinity
      const cut = name === 'slice' && numberIn(first) === 0 ? (numberIn(second) ?? -1) : -1
      return Math.min(inner(callee.object), cut > 0 ? cut : Infinity)
    }
    default:
      return Infinity
  }
}

/** Whether the list is written out in the source, and not cut from a longer one. */
export function isWrittenOut(file: SourceFile, items: Node): boolean {
  return (
    boundOf(file, items) < Infinity && !/\btake\b|\.slice\(/.test(file.textOf(writtenAs(items)))
  )
}
