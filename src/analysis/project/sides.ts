// Whether a piece of code really runs as a server component, or in the browser. That a module is
// imported from there is not enough: the import may be of a type, or of another export.
import type { Node } from 'oxc-parser'
import { bindingOf, declaredNames, isReference } from '../syntax/bindings.js'
import { ancestorsOf } from '../syntax/walk.js'
import { exportName } from './exports.js'
import type { Project, Side } from './project.js'
import type { SourceFile } from './source-file.js'

/** Uses looked at for one question. Beyond it, the answer is no. */
const MAX_STEPS = 200

/** The statement at the top of its module that holds `node`. */
export function topStatementOf(node: Node): Node {
  return [node, ...ancestorsOf(node)].at(-2) ?? node
}

function usesOf(file: SourceFile, name: string): Node[] {
  return file.nodes('Identifier', 'JSXIdentifier').filter((id) => {
    const binding = id.name === name && isReference(id) ? bindingOf(id) : undefined
    return binding?.scope.type === 'Program' && binding.id !== id
  })
}

export function runsOn(project: Project, side: Side, start: SourceFile, node: Node): boolean {
  const seen = new Set<string>()
  const isNew = (key: string): boolean => seen.size < MAX_STEPS && seen.size < seen.add(key).size

  function isExportUsed(file: SourceFile, name: string): boolean {
    if (!project.sides[side].has(file) || !isNew(`${file.path}#${name}`)) return false
    if (side === 'server' ? project.entryOf(file) || file.directive : file.directive) return true
    return file.importers.some((importer) => {
      if (!project.sides[side].has(importer)) return false
      return importer.program.body.some((statement) => {
        if (
          !('source' in statement) ||
          importer.imports.get(statement.source?.value ?? '') !== file
        )
          return false
        if (statement.type === 'ExportAllDeclaration')
          return !statement.exported && isExportUsed(importer, name)
        return statement.specifiers.some((specifier) => {
          if (specifier.type === 'ExportSpecifier')
            return (
              exportName(specifier.local) === name &&
              isExportUsed(importer, exportName(specifier.exported))
            )
          const imported =
            specifier.type === 'ImportSpecifier'
              ? exportName(specifier.imported)
              : specifier.type === 'ImportDefaultSpecifier' && 'default'
          return (
            imported === name &&
            usesOf(importer, specifier.local.name).some((use) => isUsed(importer, use))
          )
        })
      })
    })
  }

  function isUsed(file: SourceFile, use: Node): boolean {
    if (!project.sides[side].has(file)) return false
    if (side === 'client' && file.directive) return true
    if (use.parent?.type === 'ExportSpecifier')
      return isExportUsed(file, exportName(use.parent.exported))
    const statement = topStatementOf(use)
    if (!isNew(`${file.path}@${statement.start}`)) return false
    const names = declaredNames('declaration' in statement ? statement.declaration : statement)
    const exported =
      statement.type === 'ExportDefaultDeclaration'
        ? ['default']
        : statement.type === 'ExportNamedDeclaration'
          ? names
          : []
    return (
      exported.some((name) => isExportUsed(file, name)) ||
      names.some((name) => usesOf(file, name).some((other) => isUsed(file, other)))
    )
  }

  return isUsed(start, node)
}
