import type { Node } from 'oxc-parser'
import { definitionOf } from '../../analysis/project/exports.js'
import { runsOn } from '../../analysis/project/sides.js'
import type { SourceFile } from '../../analysis/project/source-file.js'
import { defineSourceRule } from './rule.js'
import { attributeValue, hasDirective } from '../../analysis/syntax/patterns.js'
import { isFunction, lastName } from '../../analysis/syntax/walk.js'

/** What a value is, if it surely cannot cross to the browser. */
function unsendable(file: SourceFile, value: Node | undefined): string | undefined {
  const found = value && definitionOf(file, value)
  // An export of a client or server module crosses as a reference.
  if (!found || found.boundary || found.file.directive) return undefined
  const { node } = found
  if (isFunction(node)) return hasDirective(node, /^use (server|cache)/) ? undefined : 'a function'
  if (node.type !== 'NewExpression') return undefined
  const made = definitionOf(found.file, node.callee)?.node
  const isOwnClass =
    (made?.type === 'ClassDeclaration' || made?.type === 'ClassExpression') && !made.superClass
  const name = lastName(node.callee)
  return isOwnClass || (!made && name === 'RegExp') ? `an instance of ${name}` : undefined
}

/** A prop or child that starts as a function or instance does, or that is one name. */
const VALUE =
  /[=>]\s*\{\s*(?:(?:async|function|new)\b|\([^()]*\)[^=\n]*=>|[\w$]+\s*=>|([\w$]+)\s*\})/g

/** Most files end here, with no tree. */
function mayPassOne(file: SourceFile): boolean {
  return [...file.text.matchAll(VALUE)].some(([, name]) => {
    const origin = name && file.originOf(name)
    return !name || (origin ? !origin.directive : file.mayDefine(name))
  })
}

export const nonSerializableProp = defineSourceRule({
  id: 'non-serializable-prop',
  severity: 'error',
  finds:
    'A server component passes a function or a class instance to a client component, or an event handler to an element.',
  why: 'Props cross to the browser as data. The page throws when it renders, which for a dynamic page is in production.',
  wrong: '<Picker onPick={(id) => save(id)} />',
  right: `<Picker onPick={async (id) => {
  'use server'
  await save(id)
}} />`,
  silentOn:
    'Maps, sets, dates, promises, server actions, client components passed as props, and components that only the client renders.',
  hint: /<\w/,

  *checkFile(file, project) {
    if (!project.sides.server.has(file) || file.isPrebuilt || !mayPassOne(file)) return
    for (const { openingElement: element, children } of file.nodes('JSXElement')) {
      const name = file.textOf(element.name)
      const isHost = /^[a-z][^.]*$/.test(name)
      const props = [
        ...element.attributes.flatMap((one) =>
          one.type === 'JSXAttribute'
            ? [{ prop: file.textOf(one.name), value: attributeValue(one) }]
            : [],
        ),
        ...children.flatMap((child) =>
          child.type === 'JSXExpressionContainer'
            ? [{ prop: 'children', value: child.expression }]
            : [],
        ),
      ].filter(({ prop }) => !isHost || /^on[A-Z]/.test(prop))
      for (const { prop, value } of props) {
        const what = unsendable(file, value)
        if (!what || !(isHost || definitionOf(file, element.name)?.boundary === 'client')) continue
        if (!runsOn(project, 'server', file, element)) continue
        yield {
          message: `A server component passes ${what} to <${name}> as ${prop}`,
          subject: `${name}.${prop}`,
          at: value,
          fix:
            what === 'a function'
              ? "move this into a 'use client' component, or make the function a server action with 'use server'."
              : 'pass its data as a plain object.',
        }
      }
    }
  },
})
