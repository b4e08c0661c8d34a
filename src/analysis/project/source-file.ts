import type { Node, Program } from 'oxc-parser'
import { lineAt } from '../../text/lines.js'
import { parse } from '../syntax/parse.js'
import { walk, type NodeOf } from '../syntax/walk.js'

/** Trees that are kept at once. All of a large app's would not fit in memory. */
const MAX_TREES = 100
const DIRECTIVE =
  /^(?:\s|\/\/.*[\r\n]|\/\*(?:[^*]|\*(?!\/))*\*\/|['"]use (?!client|server)[\w :]+['"];?)*['"]use (client|server)['"]/

const DEFINITION =
  /\bfunction\s+([\w$]+)|\b(?:const|let)\s+([\w$]+)[^=\n]*=\s*(?:async\b|function\b|new\b|cache\(|[(<]|[\w$]+\s*=>)/g

interface Tree {
  program: Program
  byType: Map<string, Node[]>
}

const trees = new Map<SourceFile, Tree>()

/** One module of the app. Its tree is built only if a rule asks for it. */
export class SourceFile {
  readonly directive: 'client' | 'server' | undefined
  /** Why it does not parse. */
  readonly problem: string | undefined
  /** What it imports, other than types. */
  readonly specifiers: string[]
  /** The specifier of each name that it imports. */
  readonly importedNames = new Map<string, string>()
  /** The app's own files among those, by specifier. */
  readonly imports = new Map<string, SourceFile>()
  readonly importers: SourceFile[] = []
  private defined: Set<string | undefined> | undefined

  constructor(
    /** Relative to the app, with forward slashes. */
    readonly path: string,
    readonly text: string,
  ) {
    const { errors, module } = parse(path, text)
    const [error] = errors
    this.problem = error && `line ${lineAt(text, error.labels[0]?.start ?? 0)}: ${error.message}`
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
    const called = text.matchAll(/\b(?:import|require)\(\s*['"]([^'"\n]+)['"]/g)
    this.specifiers = [
      ...[...imported, ...passedOn].flatMap(({ moduleRequest }) => moduleRequest?.value ?? []),
      ...Array.from(called, (match) => match[1]!),
    ]
  }

  private get tree(): Tree {
    let tree = trees.get(this)
    if (tree) return tree
    const byType = new Map<string, Node[]>()
    const { program } = parse(this.path, this.problem ? '' : this.text)
    walk(program, (node) => {
      if (!byType.get(node.type)?.push(node)) byType.set(node.type, [node])
    })
    if (trees.size >= MAX_TREES) trees.delete(trees.keys().next().value!)
    trees.set(this, (tree = { program, byType }))
    return tree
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
