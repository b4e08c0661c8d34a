import type { Node } from 'oxc-parser'
import { isObject } from '../../validation/checks.js'
import { UNKNOWN } from '../../model/unknown.js'
import { staticValue } from '../static-value.js'
import { bindingOf, constantOf } from '../syntax/bindings.js'
import { enclosingFunction, findAll, isFunction, unwrapped } from '../syntax/walk.js'
import { exportOf } from './exports.js'
import type { SourceFile } from './source-file.js'

export interface NextConfig {
  file?: SourceFile
  /** The object literal inside any wrappers. */
  node?: Node
  /** A setting: `undefined` if it is surely not set, and `UNKNOWN` if only running would tell. */
  get(...keys: string[]): unknown
}

function literalIn(expression: Node | null | undefined, depth = 0): Node | undefined {
  const node = expression && depth < 20 ? unwrapped(expression) : undefined
  if (!node || node.type === 'ObjectExpression') return node
  if (node.type === 'CallExpression') return literalIn(node.arguments[0], depth + 1)
  if (node.type === 'Identifier')
    return literalIn(constantOf(node) ?? bindingOf(node)?.declaration, depth + 1)
  if (!isFunction(node) || !node.body) return undefined
  if (node.body.type !== 'BlockStatement') return literalIn(node.body, depth + 1)
  const returns = findAll(node, 'ReturnStatement').filter((one) => enclosingFunction(one) === node)
  return returns.length === 1 ? literalIn(returns[0]!.argument, depth + 1) : undefined
}

export function readNextConfig(file: SourceFile | undefined): NextConfig {
  if (!file) return { get: () => undefined }
  const assigned = file.nodes('AssignmentExpression')
  const exported =
    exportOf(file, 'default')?.node ??
    assigned.findLast(({ left }) => file.textOf(left) === 'module.exports')?.right
  const node = literalIn(exported)
  const root = staticValue(node, constantOf)
  return {
    file,
    node,
    get(...keys) {
      // `config.images = …`, or `config.images.domains.push(…)`
      if (new RegExp(`\\.${keys[0]}\\b`).test(file.text.replaceAll('process.env', '')))
        return UNKNOWN
      let value = root
      for (const key of keys) {
        if (!isObject(value)) return value === UNKNOWN ? UNKNOWN : undefined
        value = key in value || !(UNKNOWN in value) ? value[key] : UNKNOWN
      }
      return value
    },
  }
}
