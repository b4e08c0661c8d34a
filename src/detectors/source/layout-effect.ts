import type { Node } from 'oxc-parser'
import { defineSourceRule } from './rule.js'
import { constantOf } from '../../analysis/syntax/bindings.js'
import { isImport } from '../../analysis/syntax/patterns.js'
import { enclosingFunction, findAll, isFunction, lastName } from '../../analysis/syntax/walk.js'

function readsPath(node: Node): boolean {
  if (node.type === 'MemberExpression')
    return lastName(node) === 'pathname' && lastName(node.object) === 'location'
  const value = node.type === 'Identifier' ? constantOf(node) : undefined
  return (
    value?.type === 'CallExpression' && isImport(value.callee, 'next/navigation', 'usePathname')
  )
}

export const layoutEffect = defineSourceRule({
  id: 'layout-effect',
  severity: 'warn',
  finds:
    'An effect in a layout, or in a component that only layouts render, reads the path but runs only once.',
  why: 'A layout stays mounted while the visitor navigates. It works on every reload, and misses every link.',
  wrong: 'useEffect(() => trackPage(pathname), [])',
  right: 'useEffect(() => trackPage(pathname), [pathname])',
  silentOn:
    'Templates and pages, which mount anew; reads inside listeners; and effects whose empty list is marked as meant.',
  hint: /[pP]athname/,

  *checkFile(file, project) {
    const hosts = project.entryOf(file) ? [file] : file.importers
    if (hosts.length === 0 || !hosts.every((host) => project.entryOf(host)?.kind === 'layout'))
      return
    for (const call of file.nodes('CallExpression')) {
      const [effect, list] = call.arguments
      const runsOnce = list?.type === 'ArrayExpression' && list.elements.length === 0
      if (
        !runsOnce ||
        !isFunction(effect) ||
        !isImport(call.callee, 'react', 'useEffect', 'useLayoutEffect')
      )
        continue
      if (
        /exhaustive-deps|useExhaustive|addEventListener|replaceState/.test(
          file.text.slice(call.start, call.end + 80),
        )
      )
        continue
      if (
        !findAll(effect, 'Identifier', 'MemberExpression').some(
          (node) => enclosingFunction(node) === effect && readsPath(node),
        )
      )
        continue
      yield {
        message: 'This effect reads the path, but does not run again on navigation',
        at: call,
        fix: "take the path from usePathname(), and list it in the effect's dependencies.",
      }
    }
  },
})
