// Which awaits of a function a value may come from. It errs toward finding one.
import type { Node } from 'oxc-parser'
import { bindingOf, isReference, type Binding } from '../syntax/bindings.js'
import { contains, enclosingFunction, findAll, isFunction } from '../syntax/walk.js'
import { ancestorsOf, rootOf, unwrapped, walk, wrapped } from '../syntax/walk.js'
import type { FunctionNode } from '../syntax/walk.js'

/** Code whose value may end up in a variable, from the offset `since` on. */
interface Inflow {
  source: Node
  since: number
}

function variablesIn(root: Node, enters: (node: Node) => boolean = () => true): Binding[] {
  const found: Binding[] = []
  walk(root, (node) => {
    const isName = node.type === 'Identifier' || node.type === 'JSXIdentifier'
    const binding = isName && isReference(node) ? bindingOf(node) : undefined
    if (binding) found.push(binding)
    return enters(node)
  })
  return found
}

/** The variables whose objects an expression may stand for or hold. */
function holdersIn(root: Node): Binding[] {
  return variablesIn(root, (node) => !isFunction(node) && !/^(Call|Await|Templ)/.test(node.type))
}

/** `a.b().c()` starts with `a`. */
function receiverOf(callee: Node): Node {
  let root = rootOf(callee)
  while (root.type === 'CallExpression') root = rootOf(root.callee)
  return root
}

function isAwaited(call: Node): boolean {
  let outer = wrapped(call)
  while (/^(Member|Call)Expression$/.test(outer.parent?.type ?? '')) {
    if (outer.parent!.start !== outer.start) break
    outer = wrapped(outer.parent!)
  }
  return outer.parent?.type === 'AwaitExpression'
}

export class Flow {
  private readonly inflows = new Map<Node, Inflow[]>()

  constructor(private readonly owner: FunctionNode) {
    walk(owner, (node) => this.visit(node))
  }

  /** The awaits whose results may reach any of `parts`, by the time that `offset` is reached. */
  awaitsBehind(parts: Node[], offset: number): Set<Node> {
    const awaits = new Set<Node>()
    const seen = new Set(parts)
    for (const part of seen) {
      for (const found of findAll(part, 'AwaitExpression')) awaits.add(found)
      for (const { id } of variablesIn(part))
        for (const { source, since } of this.inflows.get(id) ?? [])
          if (since <= offset) seen.add(source)
    }
    return awaits
  }

  private visit(node: Node): void {
    if (node.type === 'VariableDeclarator') this.add(variablesIn(node.id), node)
    else if (node.type === 'ForOfStatement' || node.type === 'ForInStatement')
      this.add(variablesIn(node.left), node.right)
    else if (/^(Function|Class)Declaration$/.test(node.type) && node !== this.owner)
      this.add(variablesIn((node as FunctionNode).id ?? node), node, 0)
    else if (node.type === 'AssignmentExpression') this.change(holdersIn(node.left), node)
    else if (node.type === 'CallExpression') {
      // What an awaited helper changes is told by its own source, once a stack has named it.
      const given = isAwaited(node) ? [] : [receiverOf(node.callee), ...node.arguments]
      this.change(given.flatMap(holdersIn), node)
      // A callback gets its parameters from the call, and what it changes is there when that ends.
      const callbacks = [node.callee, ...node.arguments].flatMap((part) => this.functionIn(part))
      for (const callback of callbacks) this.change(changedBy(callback), this.withAwait(node))
    }
  }

  private functionIn(part: Node): Node[] {
    const node = unwrapped(part)
    const declared = node.type === 'Identifier' ? bindingOf(node)?.declaration : node
    const value = declared?.type === 'VariableDeclarator' ? declared.init : declared
    return isFunction(value) && value !== this.owner && contains(this.owner, value) ? [value] : []
  }

  private withAwait(call: Node): Node {
    for (const above of ancestorsOf(call)) {
      if (above.type === 'AwaitExpression') return above
      if (isFunction(above)) break
    }
    return call
  }

  /** An object may have other names too: those that its variable was made from. */
  private change(variables: Binding[], source: Node): void {
    const all = new Set(variables)
    for (const { declaration } of all) {
      if (declaration.type === 'VariableDeclarator' && declaration.init)
        for (const alias of holdersIn(declaration.init)) all.add(alias)
    }
    this.add(
      [...all].filter(({ declaration }) => !declaration.type.startsWith('Import')),
      source,
    )
  }

  private add(variables: Binding[], source: Node, since = this.firstRunOf(source)): void {
    for (const { id } of variables) {
      if (!this.inflows.has(id)) this.inflows.set(id, [])
      this.inflows.get(id)!.push({ source, since })
    }
  }

  /** A declared function can be called above the place where it stands. */
  private firstRunOf(source: Node): number {
    let around = enclosingFunction(source)
    for (; around && around !== this.owner; around = enclosingFunction(around))
      if (around.type === 'FunctionDeclaration') return 0
    return source.start
  }
}

/** The variables that a callback assigns to, or hands to a call that may change them. */
function changedBy(callback: Node): Binding[] {
  return findAll(callback, 'AssignmentExpression', 'UpdateExpression', 'CallExpression').flatMap(
    (node) => {
      if (node.type === 'AssignmentExpression') return holdersIn(node.left)
      if (node.type === 'UpdateExpression') return holdersIn(node.argument)
      return isAwaited(node) ? [] : [receiverOf(node.callee), ...node.arguments].flatMap(holdersIn)
    },
  )
}
