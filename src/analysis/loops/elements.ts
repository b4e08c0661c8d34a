// Production does not say which element made a component, but the source shows which ones no loop leads to.
import type { Node } from 'oxc-parser'
import type { Element } from '../../model/outline.js'
import { enclosingFunction } from '../syntax/walk.js'
import { blameFor } from './blame.js'
import { namedFunctionAround, nameOfFunction } from './names.js'

export function componentOf(node: Node): string | undefined {
  const name = node.type === 'JSXElement' ? node.openingElement.name : undefined
  const last = name?.type === 'JSXMemberExpression' ? name.property : name
  return last?.type === 'JSXIdentifier' && /^[A-Z]/.test(last.name) ? last.name : undefined
}

export function elementsIn(nodes: Node[]): Element[] {
  return nodes.flatMap((node) => {
    const name = componentOf(node)
    if (!name) return []
    const around = namedFunctionAround(node)
    const owner = (around && nameOfFunction(around)) ?? ''
    const isInComponent = around === enclosingFunction(node) && /^([A-Z]|default$)/.test(owner)
    return { name, owner, repeats: !isInComponent || blameFor(node) !== undefined }
  })
}

/** For the elements of a whole app: how often each component can be rendered, where that has a bound. */
export function boundsOf(elements: Element[]): Map<string, number> {
  const uses = new Map<string, Element[]>()
  for (const element of elements) {
    if (!uses.has(element.name)) uses.set(element.name, [])
    uses.get(element.name)!.push(element)
  }
  const bounds = new Map<string, number>()
  function boundOf(name: string): number {
    const own = uses.get(name)
    if (own && !bounds.has(name)) {
      // Until it is known, for a component that renders itself.
      bounds.set(name, Infinity)
      bounds.set(
        name,
        own.reduce((sum, { owner, repeats }) => sum + (repeats ? Infinity : boundOf(owner)), 0),
      )
    }
    return bounds.get(name) ?? 1
  }
  for (const name of uses.keys()) boundOf(name)
  return new Map([...bounds].filter(([, bound]) => bound > 1 && bound < Infinity))
}
