// Follows a name to where it is defined, through the app's imports and re-exports.
import type { Node } from 'oxc-parser'
import { staticValue } from '../static-value.js'
import {
  bindingIn,
  bindingOf,
  constantOf,
  declaredNames,
  importOf,
  type Binding,
} from '../syntax/bindings.js'
import { unwrapped } from '../syntax/walk.js'
import type { SourceFile } from './source-file.js'

const MAX_HOPS = 8

/** A function, class or other value, in the file that defines it. */
export interface Definition {
  file: SourceFile
  node: Node
  /** A `'use client'` or `'use server'` module lies on the way to it. */
  boundary?: SourceFile['directive']
}

export const exportName = (node: Node): string =>
  node.type === 'Literal' ? String(node.value) : 'name' in node ? String(node.name) : ''

function valueOf({ declaration, id }: Binding): Node {
  const isPlain =
    declaration.type === 'VariableDeclarator' && declaration.id === id && declaration.init
  return isPlain ? unwrapped(declaration.init!) : declaration
}

/** The export of that name, as this file has it. It may be an identifier for an import. */
export function exportOf(file: SourceFile, name: string, hops = 0): Definition | undefined {
  const from = (source: string, imported: string): Definition | undefined => {
    const target = hops < MAX_HOPS ? file.imports.get(source) : undefined
    const found = target && exportOf(target, imported, hops + 1)
    return found && { ...found, boundary: target.directive ?? found.boundary }
  }
  // A barrel may lead to hundreds of files, which need no tree to be ruled out.
  for (const statement of file.exportedNames.has(name) ? file.program.body : []) {
    if (statement.type === 'ExportDefaultDeclaration' && name === 'default') {
      return definitionOf(file, statement.declaration, hops + 1)
    }
    if (statement.type !== 'ExportNamedDeclaration') continue
    const specifier = statement.specifiers.find(({ exported }) => exportName(exported) === name)
    if (specifier && statement.source)
      return from(statement.source.value, exportName(specifier.local))
    if (specifier) return definitionOf(file, specifier.local, hops + 1)
    const binding =
      declaredNames(statement.declaration).includes(name) && bindingIn(file.program, name)
    if (binding) return definitionOf(file, valueOf(binding), hops + 1)
  }
  for (const source of name === 'default' ? [] : file.exportsAllOf) {
    const found = from(source, name)
    if (found) return found
  }
  return undefined
}

/** What an expression stands for. `undefined` for a package's export, a parameter or a global. */
export function definitionOf(file: SourceFile, expression: Node, hops = 0): Definition | undefined {
  const node = unwrapped(expression)
  if (hops > MAX_HOPS) return undefined
  const imported = node.type === 'CallExpression' ? undefined : importOf(node)
  if (imported) {
    const target = file.imports.get(imported.source)
    const found = target && exportOf(target, imported.name, hops + 1)
    return found && { ...found, boundary: target.directive ?? found.boundary }
  }
  if (node.type !== 'Identifier' && node.type !== 'JSXIdentifier') return { file, node }
  const binding = bindingOf(node)
  return binding && !binding.isParameter
    ? definitionOf(file, valueOf(binding), hops + 1)
    : undefined
}

/** The value of `export const name = …`, or `undefined` with no such export. */
export function exportedValue(file: SourceFile, name: string): unknown {
  const found = file.text.includes(name) ? exportOf(file, name) : undefined
  return found && staticValue(found.node, constantOf)
}

/** Whether the file exports that name, or may. */
export function mayExport(file: SourceFile, name: string): boolean {
  return file.program.body.some(
    (statement) =>
      statement.type === 'ExportAllDeclaration' ||
      (statement.type === 'ExportNamedDeclaration' &&
        [
          ...declaredNames(statement.declaration),
          ...statement.specifiers.map(({ exported }) => exportName(exported)),
        ].includes(name)),
  )
}
