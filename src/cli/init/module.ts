// Reading one of the app's modules: its syntax tree, what it binds and what it exports.
import { parseSync, Visitor } from 'oxc-parser'
import type { AssignmentExpression, ExportNamedDeclaration, ExportSpecifier } from 'oxc-parser'
import type { ModuleExportName, Node, Program, StringLiteral } from 'oxc-parser'
import { declaredNames } from '../../analysis/syntax/bindings.js'
import { lineAt } from '../../text/lines.js'
import { UnsafeEdit } from './step.js'

export interface Module {
  path: string
  text: string
  program: Program
  /** Where each identifier appears. */
  mentions: Map<string, number[]>
  strings: StringLiteral[]
  /** Whether it has `import` or `export` statements. */
  isEsm: boolean
  comments: { start: number; end: number }[]
}

export function parseModule(path: string, text: string): Module {
  const { program, errors, module, comments } = parseSync(path, text, {
    // Next.js allows JSX in .js files.
    lang: path.endsWith('.js') ? 'jsx' : undefined,
    showSemanticErrors: true,
  })
  const [error] = errors
  if (error) {
    const line = lineAt(text, error.labels[0]?.start ?? 0)
    throw new UnsafeEdit(`line ${line} does not parse (${error.message})`)
  }
  const mentions = new Map<string, number[]>()
  const strings: StringLiteral[] = []
  new Visitor({
    Identifier({ name, start }) {
      if (!mentions.get(name)?.push(start)) mentions.set(name, [start])
    },
    Literal(node) {
      if (typeof node.value === 'string') strings.push(node as StringLiteral)
    },
  }).visit(program)
  return { path, text, program, mentions, strings, comments, isEsm: module.hasModuleSyntax }
}

/** The name of a key or of an export, whether it is quoted or not. */
export function nameOf(node: Node | ModuleExportName): string | undefined {
  if (node.type === 'Identifier') return node.name
  return node.type === 'Literal' && typeof node.value === 'string' ? node.value : undefined
}

/** `module.exports.register` for that expression; `undefined` for anything but names and dots. */
export function pathOf(node: Node): string | undefined {
  if (node.type === 'Identifier') return node.name
  if (node.type !== 'MemberExpression') return undefined
  if (node.computed && node.property.type !== 'Literal') return undefined
  const object = pathOf(node.object)
  return object && `${object}.${nameOf(node.property)}`
}

export interface Binding {
  statement: Node
  /** The function, or the variable's first value. */
  value: Node | null
}

/** The top-level function or plain variable of that name. */
export function bindingOf({ program }: Module, name: string): Binding | undefined {
  for (const statement of program.body) {
    const node = statement.type === 'ExportNamedDeclaration' ? statement.declaration : statement
    if (node?.type === 'FunctionDeclaration' || node?.type === 'TSDeclareFunction') {
      if (node.id?.name === name) return { statement, value: node }
    } else if (node?.type === 'VariableDeclaration') {
      const declarator = node.declarations.find(({ id }) => nameOf(id) === name)
      if (declarator) return { statement, value: declarator.init }
    }
  }
  return undefined
}

export function isBound({ program }: Module, name: string): boolean {
  return program.body.some((node) =>
    node.type === 'ImportDeclaration'
      ? node.specifiers.some(({ local }) => local.name === name)
      : declaredNames(node.type === 'ExportNamedDeclaration' ? node.declaration : node).includes(
          name,
        ),
  )
}

export interface NamedExport {
  statement: ExportNamedDeclaration
  /** Absent when the statement is a declaration. */
  specifier?: ExportSpecifier
}

export function namedExport({ program }: Module, name: string): NamedExport | undefined {
  for (const statement of program.body) {
    if (statement.type !== 'ExportNamedDeclaration' || statement.exportKind === 'type') continue
    const specifier = statement.specifiers.find(({ exported }) => nameOf(exported) === name)
    if (specifier || declaredNames(statement.declaration).includes(name)) {
      return { statement, specifier }
    }
  }
  return undefined
}

/** The top-level statements of the form `target = value`. */
export function assignmentsTo({ program }: Module, ...targets: string[]): AssignmentExpression[] {
  return program.body.flatMap((statement) => {
    const node = statement.type === 'ExpressionStatement' ? statement.expression : undefined
    const isMatch = node?.type === 'AssignmentExpression' && node.operator === '='
    return isMatch && targets.includes(pathOf(node.left) ?? '') ? [node] : []
  })
}

/** The local name under which an `import` statement takes `name` from `source`. */
export function importedAs({ program }: Module, name: string, source: string): string | undefined {
  return program.body
    .flatMap((node) =>
      node.type === 'ImportDeclaration' && node.source.value === source ? node.specifiers : [],
    )
    .find((node) => node.type === 'ImportSpecifier' && nameOf(node.imported) === name)?.local.name
}

/** Whether the module takes `name` from `source`, in whatever way, and does something with it. */
export function uses(module: Module, name: string, source: string): boolean {
  if (!module.strings.some(({ value }) => value === source)) return false
  const imports = module.program.body.filter(({ type }) => type === 'ImportDeclaration')
  const places = module.mentions.get(importedAs(module, name, source) ?? name) ?? []
  return places.some((place) => !imports.some(({ start, end }) => start <= place && place < end))
}
