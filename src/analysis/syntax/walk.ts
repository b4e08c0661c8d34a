import { visitorKeys, type ArrowFunctionExpression, type Function, type Node } from 'oxc-parser'

export type NodeOf<Type extends Node['type']> = Node & { type: Type }
export type FunctionNode = Function | ArrowFunctionExpression

/** What holds no code that runs. */
const TYPE_KEYS = new Set(['typeAnnotation', 'typeArguments', 'typeParameters', 'returnType'])
const TYPE_NODES = new Set(['TSInterfaceDeclaration', 'TSTypeAliasDeclaration'])

const TRANSPARENT = new Set([
  'TSAsExpression',
  'TSSatisfiesExpression',
  'TSNonNullExpression',
  'TSTypeAssertion',
  'TSInstantiationExpression',
  'ChainExpression',
  'ParenthesizedExpression',
])

/** Visits `root` and all below it in source order, setting each `parent`. `false` skips a subtree. */
export function walk(root: Node, visit: (node: Node) => boolean | void): void {
  // With a stack of its own: generated code can be nested deeper than the call stack allows.
  const pending = [root]
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (visit(node) === false || TYPE_NODES.has(node.type)) continue
    const keys = visitorKeys[node.type] ?? []
    for (let index = keys.length - 1; index >= 0; index--) {
      const key = keys[index]!
      const value = (node as unknown as Record<string, Node | (Node | null)[] | null>)[key]
      if (!value || TYPE_KEYS.has(key)) continue
      const children = Array.isArray(value) ? value : [value]
      for (let at = children.length - 1; at >= 0; at--) {
        const child = children[at]
        if (!child) continue
        ;(child as { parent?: Node }).parent = node
        pending.push(child)
      }
    }
  }
}

export function findAll<Type extends Node['type']>(root: Node, ...types: Type[]): NodeOf<Type>[] {
  const found: NodeOf<Type>[] = []
  walk(root, (node) => {
    if (types.includes(node.type as Type)) found.push(node as NodeOf<Type>)
  })
  return found
}

/** From the parent outwards. The tree must have been walked. */
export function* ancestorsOf(node: Node): Generator<Node> {
  for (let above = node.parent; above; above = above.parent) yield above
}

export function isFunction(node: Node | null | undefined): node is FunctionNode {
  const type = node?.type
  return (
    type === 'ArrowFunctionExpression' ||
    type === 'FunctionExpression' ||
    type === 'FunctionDeclaration'
  )
}

export function enclosingFunction(node: Node): FunctionNode | undefined {
  for (const above of ancestorsOf(node)) if (isFunction(above)) return above
  return undefined
}

export function isLoop(node: Node): boolean {
  return /^(For(In|Of)?|(Do)?While)Statement$/.test(node.type)
}

export function contains(outer: Node | null | undefined, inner: Node): boolean {
  return Boolean(outer && outer.start <= inner.start && inner.end <= outer.end)
}

/** The expression inside any casts. */
export function unwrapped(node: Node): Node {
  let inner = node
  while (TRANSPARENT.has(inner.type)) inner = (inner as NodeOf<'TSAsExpression'>).expression
  return inner
}

/** The expression with any casts around it. */
export function wrapped(node: Node): Node {
  let outer = node
  while (outer.parent && TRANSPARENT.has(outer.parent.type)) outer = outer.parent
  return outer
}

/** The name in `a.name`, `a['name']`, `{ name: 1 }` or a class member. */
export function keyOf(node: Node): string | undefined {
  const key = node.type === 'MemberExpression' ? node.property : 'key' in node && node.key
  if (!key) return undefined
  if (key.type === 'Literal') return typeof key.value === 'string' ? key.value : undefined
  return 'name' in key && !('computed' in node && node.computed) ? String(key.name) : undefined
}

/** The last name of `a.b.name` or `name`. */
export function lastName(node: Node): string | undefined {
  const inner = unwrapped(node)
  return inner.type === 'Identifier' ? inner.name : keyOf(inner)
}

/** What `root.a.b` starts with. */
export function rootOf(node: Node): Node {
  let inner = unwrapped(node)
  while (inner.type === 'MemberExpression') inner = unwrapped(inner.object)
  return inner
}
