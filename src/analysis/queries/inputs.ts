// Whether a value comes from a loop's item, or from a function's arguments.
import type { Node } from 'oxc-parser'
import { iterationOf } from '../loops/kinds.js'
import { bindingOf, isReference, type Binding } from '../syntax/bindings.js'
import { contains, findAll, wrapped } from '../syntax/walk.js'

/** What a variable is made from, or `true` if it is given its value later. */
function sourceOf({ declaration, isParameter, scope }: Binding): Node | boolean {
  if (isParameter) {
    const call = wrapped(declaration).parent
    return (call && iterationOf(call)?.items) ?? false
  }
  if (declaration.type !== 'VariableDeclarator') return false
  if (scope.type === 'ForOfStatement' || scope.type === 'ForInStatement') return scope.right
  const { init, parent } = declaration
  const isEmpty =
    (init?.type === 'ArrayExpression' && init.elements.length === 0) ||
    (init?.type === 'ObjectExpression' && init.properties.length === 0)
  const isConstant = parent?.type === 'VariableDeclaration' && parent.kind === 'const'
  return init && isConstant && !isEmpty ? init : true
}

/** `scope` is the loop or the function that declares the inputs. */
export function variesWith(node: Node, scope: Node, seen = new Set<Node>()): boolean {
  return findAll(node, 'Identifier').some((id) => {
    const binding = isReference(id) ? bindingOf(id) : undefined
    if (!binding || !contains(scope, binding.scope) || seen.has(binding.id)) return false
    if (binding.scope === scope) return true
    seen.add(binding.id)
    const source = sourceOf(binding)
    return typeof source === 'boolean' ? source : variesWith(source, scope, seen)
  })
}
