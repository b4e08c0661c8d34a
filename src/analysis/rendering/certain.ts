// What surely runs each time that a component renders, whoever the visitor is.
import type { Node } from 'oxc-parser'
import { definitionOf, type Definition } from '../project/exports.js'
import type { SourceFile } from '../project/source-file.js'
import { importOf, isReference } from '../syntax/bindings.js'
import { isImport, wordsIn } from '../syntax/patterns.js'
import { contains, enclosingFunction, findAll, isFunction, lastName } from '../syntax/walk.js'
import type { FunctionNode, NodeOf } from '../syntax/walk.js'

export interface OwnFunction extends Definition {
  node: FunctionNode
}

const MAX_DEPTH = 4
const MAX_FUNCTIONS = 300
const LEAVES = /^(redirect\w*|permanentRedirect|notFound|unauthorized|forbidden)$/
/** For a package's function, whose code is not read. */
const LIKELY_LEAVES = /^(require|assert|ensure|protect|invariant|guard)/
const BRANCHES = /^(If|Conditional|Logical|Switch|Try|For|While|AssignmentPattern|JSXAttribute)/

/** The function that an expression names, inside React's `cache`, `memo` or `forwardRef`. */
export function functionOf(file: SourceFile, expression: Node, depth = 0): OwnFunction | undefined {
  const found = definitionOf(file, expression)
  if (!found) return undefined
  const { node } = found
  if (isFunction(node)) return { ...found, node }
  const inner =
    node.type === 'CallExpression' && isImport(node.callee, 'react', 'cache', 'memo', 'forwardRef')
      ? node.arguments[0]
      : undefined
  return inner && depth < MAX_DEPTH ? functionOf(found.file, inner, depth + 1) : undefined
}

/** The nodes of a function's own body, without those of the functions inside it. */
export function ownNodes<Type extends Node['type']>(
  within: FunctionNode,
  ...types: Type[]
): NodeOf<Type>[] {
  return findAll(within, ...types).filter((node) => enclosingFunction(node) === within)
}

/** Whether the code, or a function that it calls, may turn a visitor away. */
export function mayTurnAway(file: SourceFile, code: Node, depth = 0): boolean {
  // Other throws are about mistakes, such as a hook outside its provider.
  if (findAll(code, 'ThrowStatement').length > 0) {
    if (depth === 0 || /auth|session|user|token/i.test(wordsIn(code))) return true
  }
  return findAll(code, 'CallExpression').some(({ callee }) => {
    const name = importOf(callee)?.name ?? ''
    const names = [name, lastName(callee) ?? '']
    if (names.some((one) => LEAVES.test(one))) return true
    const called = depth < MAX_DEPTH ? functionOf(file, callee) : undefined
    if (!called) return names.some((one) => LIKELY_LEAVES.test(one))
    const isRecursive = called.file === file && contains(called.node, callee)
    return !isRecursive && mayTurnAway(called.file, called.node, depth + 1)
  })
}

function mayEndBefore(file: SourceFile, statements: Node[], node: Node): boolean {
  const within = enclosingFunction(node)
  return statements.some(
    (statement) =>
      statement.end <= node.start &&
      (findAll(statement, 'ReturnStatement').some((one) => enclosingFunction(one) === within) ||
        mayTurnAway(file, statement)),
  )
}

/** Whether `??=`, its kin or a `?.` before it may leave `inner` unevaluated. */
function shortCircuits(above: Node, inner: Node): boolean {
  if (above.type === 'AssignmentExpression')
    return above.right === inner && /^(\?\?|\|\||&&)=$/.test(above.operator)
  if (above.type !== 'CallExpression' || above.callee === inner) return false
  return [above, ...findAll(above.callee, 'MemberExpression')].some(({ optional }) => optional)
}

/** Whether the caller handles a rejection of what the call returns. */
function isCaught(call: Node): boolean {
  const above = call.parent
  const outer = above?.parent
  if (outer?.type !== 'CallExpression') return false
  const method = lastName(outer.callee)
  if (above?.type === 'ArrayExpression') return method === 'allSettled' || isCaught(outer)
  if (outer.callee !== above) return false
  return method === 'catch' || (method === 'then' && outer.arguments.length > 1) || isCaught(outer)
}

/** Whether no branch, early return, redirect or gate around it can skip `node` in its function. */
export function alwaysRuns(file: SourceFile, node: Node, depth = 0): boolean {
  for (let inner = node; inner.parent && !isFunction(inner.parent); inner = inner.parent) {
    const above = inner.parent
    const isTest =
      ('test' in above && above.test === inner) ||
      (above.type === 'LogicalExpression' && above.left === inner) ||
      (above.type === 'JSXAttribute' && node.type !== 'JSXOpeningElement')
    if ((BRANCHES.test(above.type) && !isTest) || shortCircuits(above, inner)) return false
    // An element in a variable may never be rendered.
    if (above.type === 'VariableDeclarator' && node.type === 'JSXOpeningElement') return false
    if (above.type === 'BlockStatement' && mayEndBefore(file, above.body, inner)) return false
    const isChild = above.type === 'JSXElement' && above.openingElement !== inner
    // An expression among the children is evaluated whether or not they are shown.
    const isShown = node.type === 'JSXOpeningElement' || node.type === 'Identifier'
    if (isChild && isShown && !showsChildren(file, above.openingElement.name, depth + 1))
      return false
  }
  return true
}

function showsChildren(file: SourceFile, name: Node, depth: number): boolean {
  const text = file.textOf(name)
  if (/^[a-z][^.]*$/.test(text) || isImport(name, 'react', 'Suspense', 'Fragment', 'StrictMode'))
    return true
  const component = functionOf(file, name)
  if (component) return depth <= MAX_DEPTH * 2 && passesChildrenOn(component, depth)
  // What is loaded lazily may be a gate, whatever its name.
  const made = definitionOf(file, name)?.node
  if (made && findAll(made, 'ImportExpression').length > 0) return false
  return /(Provider|Context|Adapter)$/.test(text)
}

/** Whether a component shows its children to every visitor. */
export function passesChildrenOn({ file, node }: OwnFunction, depth = 0): boolean {
  return ownNodes(node, 'Identifier').some(
    (id) =>
      id.name === 'children' &&
      contains(node.body, id) &&
      (isReference(id) || id.parent?.type === 'MemberExpression') &&
      id.parent?.type !== 'Property' &&
      alwaysRuns(file, id, depth),
  )
}

/** `root`, and the components, hooks and other functions that surely run with it. */
export function runWith(root: OwnFunction): OwnFunction[] {
  const keyOf = ({ file, node }: OwnFunction): string => `${file.path}@${node.start}`
  const found = new Map([[keyOf(root), root]])
  for (const { file, node } of found.values()) {
    for (const use of ownNodes(node, 'JSXOpeningElement', 'CallExpression')) {
      if (found.size >= MAX_FUNCTIONS) break
      const used = functionOf(file, use.type === 'CallExpression' ? use.callee : use.name)
      if (!used || found.has(keyOf(used)) || isCaught(use)) continue
      if (alwaysRuns(file, use)) found.set(keyOf(used), used)
    }
  }
  return [...found.values()]
}
