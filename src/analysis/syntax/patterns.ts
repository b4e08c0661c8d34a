// Small questions about code that several rules ask.
import type { Node } from 'oxc-parser'
import { bindingOf, importOf, isReference, type Binding } from './bindings.js'
import { ancestorsOf, findAll, isFunction, keyOf, wrapped, type NodeOf } from './walk.js'

export function isImport(node: Node, source: string, ...names: string[]): boolean {
  const imported = importOf(node)
  return imported?.source === source && names.includes(imported.name)
}

/** The directive at the start of a function's body, such as `use server`. */
export function hasDirective(node: Node, directive: RegExp): boolean {
  const body = isFunction(node) && node.body?.type === 'BlockStatement' ? node.body.body : []
  return body.some(
    (statement) => 'directive' in statement && directive.test(statement.directive ?? ''),
  )
}

/** Each use of a variable, in source order. */
export function referencesTo(binding: Binding): NodeOf<'Identifier'>[] {
  const { name } = binding.id as NodeOf<'Identifier'>
  return findAll(binding.scope, 'Identifier').filter(
    (id) =>
      id.name === name && id !== binding.id && isReference(id) && bindingOf(id)?.id === binding.id,
  )
}

/** The variable in `const variable = node`. */
export function variableFor(node: Node): Binding | undefined {
  const { parent } = wrapped(node)
  return parent?.type === 'VariableDeclarator' && parent.id.type === 'Identifier'
    ? bindingOf(parent.id)
    : undefined
}

/** The member access or destructuring that reads from `node`. */
export function readFrom(node: Node): NodeOf<'MemberExpression' | 'ObjectPattern'> | undefined {
  const outer = wrapped(node)
  const { parent } = outer
  if (parent?.type === 'MemberExpression' && parent.object === outer) return parent
  return parent?.type === 'VariableDeclarator' && parent.id.type === 'ObjectPattern'
    ? parent.id
    : undefined
}

export function propertyOf(object: Node | undefined, name: string): NodeOf<'Property'> | undefined {
  const properties: Node[] = object && 'properties' in object ? object.properties : []
  return properties.find(
    (one): one is NodeOf<'Property'> => one.type === 'Property' && keyOf(one) === name,
  )
}

export function attributeOf(
  { attributes }: NodeOf<'JSXOpeningElement'>,
  name: string,
): NodeOf<'JSXAttribute'> | undefined {
  return attributes.find(
    (one): one is NodeOf<'JSXAttribute'> => one.type === 'JSXAttribute' && one.name.name === name,
  )
}

export function attributeValue({ value }: NodeOf<'JSXAttribute'>): Node | undefined {
  return value?.type === 'JSXExpressionContainer' ? value.expression : (value ?? undefined)
}

/** The names and strings in some code, one to a line. Comments are left out. */
export function wordsIn(root: Node): string {
  const words = findAll(root, 'Identifier', 'Literal', 'TemplateElement').map((node) => {
    if (node.type === 'Identifier') return node.name
    return node.type === 'Literal' ? String(node.value) : node.value.raw
  })
  return words.join('\n')
}

export function isInside(node: Node, test: (above: Node) => boolean): boolean {
  for (const above of ancestorsOf(node)) if (test(above)) return true
  return false
}
