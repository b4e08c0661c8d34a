import type { Node } from 'oxc-parser'
import { exportName } from '../project/exports.js'
import type { SourceFile } from '../project/source-file.js'
import { importOf, type Imported } from '../syntax/bindings.js'

const MAX_HOPS = 8

function passedOn(
  file: SourceFile,
  imported: Imported | undefined,
  hops: number,
): Imported | undefined {
  const target = imported && file.imports.get(imported.source)
  if (!imported || !target) return imported
  if (hops > MAX_HOPS || !target.text.includes(imported.name)) return undefined
  for (const { specifiers, source } of target.nodes('ExportNamedDeclaration')) {
    const local = specifiers.find(({ exported }) => exportName(exported) === imported.name)?.local
    if (!local) continue
    const next = source ? { source: source.value, name: exportName(local) } : importOf(local)
    return passedOn(target, next, hops + 1)
  }
  return undefined
}

/** The export of a dependency that an expression names, also where the app's files pass it on. */
export function packageExportOf(file: SourceFile, expression: Node): Imported | undefined {
  return passedOn(file, importOf(expression), 0)
}
