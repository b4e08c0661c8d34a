// `pageExtensions` also decides what the instrumentation file must be called. It is read from the
// syntax, because running a config needs the app's secrets and may have effects.
import { Visitor, type Node } from 'oxc-parser'
import { unwrapped } from '../../analysis/syntax/walk.js'
import { bindingOf, nameOf, pathOf, type Module } from './module.js'

export const DEFAULT_EXTENSIONS = ['tsx', 'ts', 'jsx', 'js']

/** Gives `undefined` when the config computes them. */
export function pageExtensionsOf(config: Module): string[] | undefined {
  const values: Node[] = []
  new Visitor({
    Property({ key, value }) {
      if (nameOf(key) === 'pageExtensions') values.push(value)
    },
    AssignmentExpression({ left, right }) {
      if (pathOf(left)?.endsWith('.pageExtensions')) values.push(right)
    },
  }).visit(config.program)
  if (values.length === 0)
    return config.mentions.has('pageExtensions') ? undefined : DEFAULT_EXTENSIONS
  const certain = inCommon(values.map((value) => stringsIn(value, config, 0)))
  return certain.length > 0 ? certain : undefined
}

/** The strings that the array holds for certain. */
function stringsIn(expression: Node | null | undefined, config: Module, depth: number): string[] {
  if (!expression || depth > 10) return []
  const inner = (node: Node | null | undefined): string[] => stringsIn(node, config, depth + 1)
  const node = unwrapped(expression)
  switch (node.type) {
    case 'Literal':
      return typeof node.value === 'string' ? [node.value] : []
    case 'ArrayExpression':
      return node.elements.flatMap(inner)
    case 'SpreadElement':
      return inner(node.argument)
    case 'ConditionalExpression':
      return inCommon([inner(node.consequent), inner(node.alternate)])
    case 'Identifier':
      return inner(bindingOf(config, node.name)?.value)
    default:
      return []
  }
}

function inCommon([first = [], ...others]: string[][]): string[] {
  return first.filter((item) => others.every((other) => other.includes(item)))
}
