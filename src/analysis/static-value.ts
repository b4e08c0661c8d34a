// Works out the value of an expression without running it.
import type { Node, ObjectExpression, Program } from 'oxc-parser'
import { isObject } from '../validation/checks.js'
import { UNKNOWN } from '../model/unknown.js'
import { unwrapped } from './syntax/walk.js'

/** What a name was set to, if that is known. */
export type Lookup = (name: Node & { type: 'Identifier' }) => Node | undefined

/** Constants that refer to each other could otherwise take for ever. */
const MAX_STEPS = 20_000
const MAX_DEPTH = 100

/** Each part that only running the code would tell is `UNKNOWN`. */
export function staticValue(root: Node | null | undefined, lookup: Lookup): unknown {
  let steps = 0

  function objectOf({ properties }: ObjectExpression, depth: number): object {
    const object: Record<string | symbol, unknown> = Object.create(null)
    for (const property of properties) {
      if (property.type === 'SpreadElement') {
        const spread = valueOf(property.argument, depth)
        Object.assign(object, isObject(spread) ? spread : { [UNKNOWN]: true })
        continue
      }
      const { key, computed, value } = property
      const name = !computed && key.type === 'Identifier' ? key.name : valueOf(key, depth)
      if (name === UNKNOWN || typeof name === 'object') object[UNKNOWN] = true
      else object[String(name)] = valueOf(value, depth)
    }
    return object
  }

  function valueOf(given: Node | null | undefined, above: number): unknown {
    const node = given && unwrapped(given)
    if (!node || ++steps > MAX_STEPS || above > MAX_DEPTH) return UNKNOWN
    const depth = above + 1
    switch (node.type) {
      case 'Literal':
        return 'regex' in node ? UNKNOWN : node.value
      case 'Identifier':
        return node.name === 'undefined' ? undefined : valueOf(lookup(node), depth)
      case 'ObjectExpression':
        return objectOf(node, depth)
      case 'ArrayExpression':
        return node.elements.flatMap((element) => {
          if (element?.type !== 'SpreadElement') return [valueOf(element, depth)]
          const spread = valueOf(element.argument, depth)
          return Array.isArray(spread) ? (spread as unknown[]) : [UNKNOWN]
        })
      case 'TemplateLiteral': {
        const parts = node.expressions.map((part) => valueOf(part, depth))
        if (!parts.every(isPlain)) return UNKNOWN
        return node.quasis
          .map(({ value }, index) => value.cooked + `${parts[index] ?? ''}`)
          .join('')
      }
      case 'NewExpression':
        // `new URL('…')` stands for its text.
        return node.callee.type === 'Identifier' &&
          node.callee.name === 'URL' &&
          node.arguments.length === 1
          ? valueOf(node.arguments[0], depth)
          : UNKNOWN
      case 'BinaryExpression':
        return combine(node.operator, valueOf(node.left, depth), valueOf(node.right, depth))
      case 'MemberExpression': {
        const { computed, property } = node
        const object = valueOf(node.object, depth)
        const key =
          !computed && property.type === 'Identifier' ? property.name : valueOf(property, depth)
        return isObject(object) && isPlain(key) && key in object ? object[key] : UNKNOWN
      }
      default:
        return UNKNOWN
    }
  }

  return valueOf(root, 0)
}

const isPlain = (value: unknown): value is string | number =>
  typeof value === 'number' || (typeof value === 'string' && value.length < 10_000)

function combine(operator: string, left: unknown, right: unknown): unknown {
  if (typeof left === 'number' && typeof right === 'number') {
    if (operator === '*') return left * right
    if (operator === '+') return left + right
    if (operator === '-') return left - right
  }
  return operator === '+' && isPlain(left) && isPlain(right) ? `${left}${right}` : UNKNOWN
}

/** The value of a config file: its `config` export, its default export or `module.exports`. */
export function exportedConfig({ body }: Program): unknown {
  const constants = new Map<string, Node>()
  const exported = new Map<string, Node>()
  for (const statement of body) {
    const isExport = statement.type === 'ExportNamedDeclaration'
    const declaration = isExport ? statement.declaration : statement
    if (declaration?.type === 'VariableDeclaration' && declaration.kind === 'const') {
      for (const { id, init } of declaration.declarations) {
        if (id.type !== 'Identifier' || !init) continue
        constants.set(id.name, init)
        if (isExport) exported.set(id.name, init)
      }
    } else if (isExport && !statement.source) {
      for (const { local, exported: name } of statement.specifiers) {
        if (name.type === 'Identifier') exported.set(name.name, local)
      }
    } else if (statement.type === 'ExportDefaultDeclaration') {
      exported.set('default', statement.declaration)
    } else if (statement.type === 'ExpressionStatement') {
      const { expression } = statement
      if (expression.type !== 'AssignmentExpression') continue
      const { left, right } = expression
      const target = left.type === 'MemberExpression' ? left.property : undefined
      if (target?.type === 'Identifier' && target.name === 'exports') exported.set('default', right)
    }
  }
  const root = exported.get('config') ?? exported.get('default')
  return staticValue(root, ({ name }) => constants.get(name))
}
