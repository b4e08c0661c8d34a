// What a component may use. An import alone is not enough: it may be of a barrel's other exports.
import { definitionOf, exportOf, type Definition } from '../project/exports.js'
import type { SourceFile } from '../project/source-file.js'
import { isReference } from '../syntax/bindings.js'
import { contains, findAll } from '../syntax/walk.js'

/** The definitions in `targets` that the default exports of `roots` lead to, name by name. */
export function* usedFrom(roots: SourceFile[], targets: SourceFile[]): Generator<Definition> {
  // Only the files on the way to a target need a tree.
  const leading = new Set(targets)
  for (const file of leading) for (const importer of file.importers) leading.add(importer)

  const found = new Map<string, Definition>()
  function add(definition: Definition | undefined): void {
    if (!definition || !leading.has(definition.file)) return
    const key = `${definition.file.path}@${definition.node.start}`
    if (!found.has(key)) found.set(key, definition)
  }
  for (const root of roots) if (leading.has(root)) add(exportOf(root, 'default'))

  for (const definition of found.values()) {
    const { file, node } = definition
    if (targets.includes(file)) yield definition
    const names = findAll(node, 'Identifier', 'JSXIdentifier').filter(isReference)
    for (const name of [...names, ...findAll(node, 'MemberExpression', 'JSXMemberExpression')]) {
      const used = definitionOf(file, name)
      if (used?.file !== file || !contains(node, used.node)) add(used)
    }
    for (const { source } of findAll(node, 'ImportExpression')) {
      const target = source.type === 'Literal' ? file.imports.get(String(source.value)) : undefined
      if (!target || !leading.has(target)) continue
      // `import('./chart').then((module) => module.Chart)` names its export beside it.
      const members = findAll(node, 'MemberExpression').map(({ property }) => file.textOf(property))
      for (const name of ['default', ...members]) add(exportOf(target, name))
    }
  }
}
