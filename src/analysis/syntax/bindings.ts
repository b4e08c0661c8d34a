// What a name refers to. Every function here needs a tree that has been walked.
import type { Node } from 'oxc-parser'
import { ancestorsOf, isFunction, keyOf, unwrapped, type NodeOf } from './walk.js'

export type Identifier = NodeOf<'Identifier' | 'JSXIdentifier'>

export interface Binding {
  /** The name, where it is declared. */
  id: Node
  /** A declarator, function, class, import specifier or catch clause. A parameter's is its function. */
  declaration: Node
  /** The block, function or program in which it is visible. */
  scope: Node
  isParameter: boolean
}

/** An export of another module. `name` is `default`, or `*` for the whole module. */
export interface Imported {
  source: string
  name: string
}

const scopes = new WeakMap<Node, Map<string, Binding>>()

/** The names that a pattern declares. */
export function namesIn(pattern: Node | null | undefined): NodeOf<'Identifier'>[] {
  switch (pattern?.type) {
    case 'Identifier':
      return [pattern]
    case 'ObjectPattern':
      return pattern.properties.flatMap((part) =>
        namesIn('value' in part && part.value ? part.value : part),
      )
    case 'ArrayPattern':
      return pattern.elements.flatMap(namesIn)
    case 'AssignmentPattern':
      return namesIn(pattern.left)
    case 'RestElement':
      return namesIn(pattern.argument)
    case 'TSParameterProperty':
      return namesIn(pattern.parameter)
    default:
      return []
  }
}

/** The names that a declaration binds. */
export function declaredNames(node: Node | null | undefined): string[] {
  if (node?.type === 'VariableDeclaration')
    return node.declarations.flatMap(({ id }) => namesIn(id)).map(({ name }) => name)
  return node && 'id' in node && node.id?.type === 'Identifier' ? [node.id.name] : []
}

function statementsOf(scope: Node): (Node | null)[] {
  if (scope.type === 'ForStatement') return [scope.init]
  if (scope.type === 'ForOfStatement' || scope.type === 'ForInStatement') return [scope.left]
  if (scope.type === 'SwitchStatement') return scope.cases.flatMap((branch) => branch.consequent)
  return 'body' in scope && Array.isArray(scope.body) ? scope.body : []
}

/** A `var` is taken to belong to its block, which is right for nearly all code. */
function declaredIn(scope: Node): Map<string, Binding> {
  const names = new Map<string, Binding>()
  const declare = (pattern: Node | null, declaration: Node, isParameter = false): void => {
    for (const id of namesIn(pattern)) names.set(id.name, { id, declaration, scope, isParameter })
  }
  if (scope.type === 'FunctionExpression') declare(scope.id, scope)
  if (isFunction(scope)) for (const parameter of scope.params) declare(parameter, scope, true)
  if (scope.type === 'CatchClause') declare(scope.param, scope)
  for (const statement of statementsOf(scope)) {
    const node = statement && 'declaration' in statement ? statement.declaration : statement
    if (node?.type === 'VariableDeclaration') {
      for (const declarator of node.declarations) declare(declarator.id, declarator)
    } else if (node?.type === 'ImportDeclaration') {
      for (const specifier of node.specifiers) declare(specifier.local, specifier)
    } else if (node && /^(Function|Class|TSEnum)Declaration$/.test(node.type)) {
      declare((node as NodeOf<'ClassDeclaration'>).id, node)
    }
  }
  return names
}

export function bindingIn(scope: Node, name: string): Binding | undefined {
  let names = scopes.get(scope)
  if (!names) scopes.set(scope, (names = declaredIn(scope)))
  return names.get(name)
}

/** `undefined` for a global. */
export function bindingOf(id: Identifier): Binding | undefined {
  for (const scope of ancestorsOf(id)) {
    if (!isFunction(scope) && !/^(Program|.*Block.*|For.*|Switch.*|Catch.*)$/.test(scope.type))
      continue
    const binding = bindingIn(scope, id.name)
    if (binding) return binding
  }
  return undefined
}

/** What `const name = …` sets it to. */
export function constantOf(id: Identifier): Node | undefined {
  const declaration = bindingOf(id)?.declaration
  if (declaration?.type !== 'VariableDeclarator' || declaration.id.type !== 'Identifier')
    return undefined
  const { kind } = declaration.parent as NodeOf<'VariableDeclaration'>
  return kind === 'const' && declaration.init ? declaration.init : undefined
}

/** Whether an identifier uses a variable, and is not a property's name or a label. */
export function isReference(id: Node): boolean {
  const parent = id.parent
  if (
    !parent ||
    /^(Import.*Specifier|MetaProperty|Labeled|Break|Continue|TS(Enum|Module))/.test(parent.type)
  )
    return false
  if ('computed' in parent && parent.computed) return true
  if (parent.type === 'MemberExpression') return parent.object === id
  return !('key' in parent && parent.key === id)
}

function memberOf(module: Imported | undefined, name: string | undefined): Imported | undefined {
  const isWhole = module?.name === '*' || module?.name === 'default'
  return module && isWhole && name ? { source: module.source, name } : undefined
}

function importOfBinding({ id, declaration }: Binding, depth: number): Imported | undefined {
  const statement = declaration.parent
  if (statement?.type === 'ImportDeclaration') {
    const source = statement.source.value
    if (declaration.type === 'ImportNamespaceSpecifier') return { source, name: '*' }
    if (declaration.type !== 'ImportSpecifier') return { source, name: 'default' }
    const { imported } = declaration
    return { source, name: imported.type === 'Literal' ? imported.value : imported.name }
  }
  if (declaration.type !== 'VariableDeclarator' || !declaration.init) return undefined
  const whole = importOf(declaration.init, depth)
  if (declaration.id === id) return whole
  return id.parent?.parent === declaration.id ? memberOf(whole, keyOf(id.parent)) : undefined
}

/** The export that an expression names, through aliases, namespaces, `require` and `import()`. */
export function importOf(expression: Node, depth = 0): Imported | undefined {
  const node = unwrapped(expression)
  if (depth > 8) return undefined
  switch (node.type) {
    case 'Identifier':
    case 'JSXIdentifier': {
      const binding = bindingOf(node)
      return binding && importOfBinding(binding, depth + 1)
    }
    case 'MemberExpression':
      return memberOf(importOf(node.object, depth + 1), keyOf(node))
    case 'JSXMemberExpression':
      return memberOf(importOf(node.object, depth + 1), node.property.name)
    case 'AwaitExpression':
      return node.argument.type === 'ImportExpression'
        ? wholeModule(node.argument.source)
        : undefined
    case 'CallExpression': {
      const isRequire = node.callee.type === 'Identifier' && node.callee.name === 'require'
      return isRequire ? wholeModule(node.arguments[0]) : undefined
    }
    default:
      return undefined
  }
}

function wholeModule(source: Node | undefined): Imported | undefined {
  const isText = source?.type === 'Literal' && typeof source.value === 'string'
  return isText ? { source: String(source.value), name: '*' } : undefined
}
