import type { Node, Program } from 'oxc-parser'
import { lineAt } from '../../text/lines.js'
import { outline, parse } from '../syntax/parse.js'
import { walk, type NodeOf } from '../syntax/walk.js'

/** The characters of source whose trees are kept at once. All of a large app's would not fit in memory. */
const MAX_KEPT = 2_500_000
const DIRECTIVE =
  /^(?:\s|\/\/.*[\r\n]|\/\*(?:[^*]|\*(?!\/))*\*\/|['"]use (?!client|server)[\w :]+['"];?)*['"]use (client|server)['"]/

const QUOTED = /^['"`]((?:(?!\$\{)[^'"`\n])+)['"`]$/
const REQUIRE = /\brequire\(\s*['"]([^'"\n]+)['"]\s*\)/g

const DEFINITION =
  /\bfunction\s+([\w$]+)|\b(?:const|let)\s+([\w$]+)[^=\n]*=\s*(?:async\b|function\b|new\b|cache\(|[(<]|[\w$]+\s*=>)/g

interface Tree {
  program: Program
  byType: Map<string, Node[]>
}

/** The least recently used comes first. */
const trees = new Map<SourceFile, Tree>()
let kept = 0
let latest: SourceFile | undefined

function keep(file: SourceFile, tree: Tree): Tree {
  if (file === latest) return tree
  latest = file
  if (!trees.delete(file)) kept += file.text.length
  trees.set(file, tree)
  for (const oldest of trees.keys()) {
    if (kept <= MAX_KEPT || oldest === file) break
    trees.delete(oldest)
    kept -= oldest.text.length
  }
  return tree
}

/** One module of the app. Its tree is built only if a rule asks for it. */
export class SourceFile {
  readonly directive: 'client' | 'server' | undefined
  /** The app gets what its package's build makes of it, and that may add `'use client'`. */
  isPrebuilt = false
  /** Why it has no tree. */
  readonly problem: string | undefined
  /** What it imports, other than types. */
  readonly specifiers: string[]
  /** The specifier of each name that it imports. */
  readonly importedNames = new Map<string, string>()
  /** The files of the app and its workspace among those, by specifier. */
  readonly imports = new Map<string, SourceFile>()
  /** The names that its own statements export. */
  readonly exportedNames = new Set<string>()
  /** The specifiers of its `export * from`. */
  readonly exportsAllOf: string[] = []
  readonly importers: SourceFile[] = []
  private defined: Set<string | undefined> | undefined

  constructor(
    /** Relative to the app, with forward slashes. */
    readonly path: string,
    readonly text: string,
    problem?: string,
  ) {
    const { errors, module, comments } = outline(path, text)
    const [error] = errors
    this.problem = error
      ? `line ${lineAt(text, error.labels[0]?.start ?? 0)}: ${error.message}`
      : problem
    this.directive = DIRECTIVE.exec(text)?.[1] as SourceFile['directive']
    const imported = module.staticImports.filter(
      ({ entries }) => entries.length === 0 || entries.some(({ isType }) => !isType),
    )
    for (const { entries, moduleRequest } of imported) {
      for (const { localName } of entries)
        this.importedNames.set(localName.value, moduleRequest.value)
    }
    const passedOn = module.staticExports.flatMap(({ entries }) =>
      entries.filter(({ isType }) => !isType),
    )
    for (const { exportName, moduleRequest } of this.problem ? [] : passedOn) {
      if (String(exportName.kind) !== 'None') this.exportedNames.add(exportName.name ?? 'default')
      else if (moduleRequest) this.exportsAllOf.push(moduleRequest.value)
    }
    const isCode = (at: number): boolean =>
      !comments.some(({ start, end }) => start <= at && at < end)
    // Of `import(…)`, the parser lists those that run: none in a type, a comment or a string.
    const called = [
      ...module.dynamicImports.map(({ moduleRequest: { start, end } }) =>
        QUOTED.exec(text.slice(start, end)),
      ),
      ...[...text.matchAll(REQUIRE)].filter(({ index }) => isCode(index)),
    ]
    this.specifiers = [
      ...[...imported, ...passedOn].flatMap(({ moduleRequest }) => moduleRequest?.value ?? []),
      ...called.flatMap((match) => match?.[1] ?? []),
    ]
  }

  private get tree(): Tree {
    const tree = trees.get(this)
    if (tree) return keep(this, tree)
    const byType = new Map<string, Node[]>()
    const { program } = parse(this.path, this.problem ? '' : this.text)
    walk(program, (node) => {
      if (!byType.get(node.type)?.push(node)) byType.set(node.type, [node])
    })
    return keep(this, { program, byType })
  }

  get program(): Program {
    return this.tree.program
  }

  nodes<Type extends Node['type']>(...types: Type[]): NodeOf<Type>[] {
    return types.flatMap((type) => (this.tree.byType.get(type) ?? []) as NodeOf<Type>[])
  }

  /** The app's file from which `name` is imported. */
  originOf(name: string): SourceFile | undefined {
    return this.imports.get(this.importedNames.get(name) ?? '')
  }

  /** Whether the text seems to declare a function or an instance of that name. It needs no tree. */
  mayDefine(name: string): boolean {
    this.defined ??= new Set(
      Array.from(this.text.matchAll(DEFINITION), ([, one, other]) => one ?? other),
    )
    return this.defined.has(name)
  }

  textOf({ start, end }: Node): string {
    return this.text.slice(start, end)
  }
}
