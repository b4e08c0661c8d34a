// Reads the exports by which a page, layout or route handler tells Next.js how to cache it.
import { positionsIn } from '../text/lines.js'
import { exportName } from './project/exports.js'
import { declaredNames } from './syntax/bindings.js'
import { parse } from './syntax/parse.js'
import { unwrapped } from './syntax/walk.js'

export interface Export {
  /** Next.js takes only a literal for its config. */
  value?: unknown
  line: number
  column: number
}

/** By name. `*` stands for any that another module may add. */
export function exportsOf(file: string, text: string): Map<string, Export> {
  const positionOf = positionsIn(text)
  const found = new Map<string, Export>()
  for (const statement of parse(file, text).program.body) {
    const position = positionOf(statement.start)
    if (statement.type === 'ExportAllDeclaration') found.set('*', position)
    if (statement.type !== 'ExportNamedDeclaration') continue
    const { declaration, specifiers } = statement
    for (const { exported } of specifiers) found.set(exportName(exported), position)
    for (const name of declaredNames(declaration)) found.set(name, position)
    if (declaration?.type !== 'VariableDeclaration') continue
    for (const { id, init } of declaration.declarations) {
      const value = init && unwrapped(init)
      if (id.type === 'Identifier' && value?.type === 'Literal')
        found.set(id.name, { ...positionOf(id.start), value: value.value })
    }
  }
  return found
}
