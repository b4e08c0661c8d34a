// Writing into one of the app's modules, in the style that it already has.
import MagicString from 'magic-string'
import type { Node } from 'oxc-parser'
import { declaredNames } from '../../analysis/syntax/bindings.js'
import { contains, findAll } from '../../analysis/syntax/walk.js'
import { lineEndingOf, withoutTrailingSpace } from '../text-file.js'
import { importedAs, parseModule, type Module, type NamedExport } from './module.js'
import { UnsafeEdit } from './step.js'

export interface Style {
  quote: string
  /** `;` or nothing. */
  semi: string
  indent: string
  eol: string
}

export const DEFAULT_STYLE: Style = { quote: "'", semi: '', indent: '  ', eol: '\n' }

/** What the module does not show is taken from `fallback`. */
export function styleOf({ text, program, strings }: Module, fallback: Style): Style {
  const ends = program.body.map(({ end }) => text[end - 1])
  const isBlock = (node: Node): boolean =>
    /^(export\s+)?(default\s+)?(async\s+)?(function|class|interface|if|try|for)\b/.test(
      text.slice(node.start, node.start + 40),
    )
  const showsNone = program.body.some((node) => !isBlock(node) && text[node.end - 1] !== ';')
  const hasSome = ends.includes(';') || (!showsNone && /;[ \t]*(\}\s*)?$/m.test(text))
  return {
    quote: strings[0]?.raw?.[0] ?? fallback.quote,
    semi: hasSome ? ';' : showsNone ? '' : fallback.semi,
    indent: /^(\t| {2,8})[^\s*]/m.exec(text)?.[1] ?? fallback.indent,
    eol: /[\r\n]/.test(text) ? lineEndingOf(text) : fallback.eol,
  }
}

export class Editor {
  readonly code: MagicString
  readonly style: Style
  readonly #module: Module
  readonly #isEsm: boolean
  readonly #imports: string[] = []
  readonly #appended: string[] = []

  constructor(module: Module, fallback: Style, isEsm: boolean) {
    this.code = new MagicString(module.text)
    this.style = styleOf(module, fallback)
    this.#module = module
    this.#isEsm = isEsm
  }

  quoted(text: string): string {
    return this.style.quote + text + this.style.quote
  }

  /** `wanted`, or the first numbered form of it that the module does not mention. */
  freeName(wanted: string): string {
    let name = wanted
    for (let number = 2; this.#module.mentions.has(name); number++) name = `${wanted}${number}`
    return name
  }

  /** Makes one of our exports available, and returns its local name. */
  importOwn(name: string, source: string): string {
    const local = importedAs(this.#module, name, source)
    if (local) return local
    if (this.#module.mentions.has(name)) {
      throw new UnsafeEdit(`it has a ${name} that does not come from ${source}`)
    }
    this.addImport(name, this.quoted(source))
    return name
  }

  addImport(specifier: string, quotedSource: string): void {
    const last = this.#module.program.body
      .flatMap((node) =>
        node.type === 'ImportDeclaration' &&
        node.importKind !== 'type' &&
        node.source.value === quotedSource.slice(1, -1)
          ? node.specifiers
          : [],
      )
      .findLast(({ type }) => type === 'ImportSpecifier')
    if (last) return void this.code.appendLeft(last.end, `, ${specifier}`)
    const statement = this.#isEsm
      ? `import { ${specifier} } from ${quotedSource}`
      : `const { ${specifier} } = require(${quotedSource})`
    this.#imports.push(statement + this.style.semi)
  }

  importForEffect(source: string): void {
    const quoted = this.quoted(source)
    this.#imports.push((this.#isEsm ? `import ${quoted}` : `require(${quoted})`) + this.style.semi)
  }

  /** Adds a paragraph at the end of the module. */
  append(...lines: string[]): void {
    this.#appended.push(lines.join(this.style.eol))
  }

  /** Moves the lines of `node` after its first in by one step, but for those inside a string. */
  indent(node: Node): void {
    const strings = findAll(node, 'Literal', 'TemplateElement')
    const text = this.#module.text.slice(node.start, node.end)
    for (const { index } of text.matchAll(/[\r\n](?![\r\n])/g)) {
      const lineBreak = { start: node.start + index, end: node.start + index + 1 } as Node
      if (strings.some((string) => contains(string, lineBreak))) continue
      this.code.appendLeft(lineBreak.end, this.style.indent)
    }
  }

  /** Removes a statement, with its line if it has that to itself. */
  remove({ start, end }: Node): void {
    const { text } = this.#module
    const startsLine = start === 0 || /[\r\n]/.test(text[start - 1] ?? '')
    const rest = startsLine ? /^[ \t]*(\r\n|[\n\r])?/.exec(text.slice(end))?.[0] : undefined
    this.code.remove(start, end + (rest?.length ?? 0))
  }

  /** Stops exporting `exported`, and returns a local name for it: `importAs` for a re-export. */
  unexport({ statement, specifier }: NamedExport, exported: string, importAs: string): string {
    if (!specifier) {
      const { declaration } = statement
      if (!/^(Variable|Function)Declaration$/.test(declaration?.type ?? '')) {
        throw new UnsafeEdit(`its ${exported}() is no plain function`)
      }
      this.code.remove(statement.start, declaration!.start)
      const others = declaredNames(declaration).filter((name) => name !== exported)
      if (others.length > 0) this.append(`export { ${others.join(', ')} }${this.style.semi}`)
      return exported
    }
    const { specifiers, source } = statement
    const index = specifiers.indexOf(specifier)
    const [previous, next] = [specifiers[index - 1], specifiers[index + 1]]
    if (next) this.code.remove(specifier.start, next.start)
    else if (previous) this.code.remove(previous.end, specifier.end)
    else this.remove(statement)

    const local = this.#module.text.slice(specifier.local.start, specifier.local.end)
    if (!source) return local
    const name = this.freeName(importAs)
    this.addImport(`${local} as ${name}`, this.#module.text.slice(source.start, source.end))
    return name
  }

  /** The edited text, which is checked to parse. */
  finish(): string {
    const { eol } = this.style
    this.#placeImports()
    const edited = this.code.toString()
    const paragraphs = [withoutTrailingSpace(edited), ...this.#appended].filter(Boolean)
    const text = this.#appended.length > 0 ? paragraphs.join(eol + eol) + eol : edited
    try {
      parseModule(this.#module.path, text)
    } catch {
      throw new UnsafeEdit('the edit would not parse')
    }
    return text
  }

  /** After the leading imports, whose order may matter; without any, above the first statement. */
  #placeImports(): void {
    if (this.#imports.length === 0) return
    const { text, program, comments } = this.#module
    const { eol } = this.style
    const lines = this.#imports.join(eol)
    const firstOther = program.body.findIndex((node) => !isPreamble(node, text))
    const next = program.body[firstOther]
    const last = program.body.slice(0, next ? firstOther : undefined).at(-1)
    // Without a semicolon, `require('a')` would run on into a line that starts with a bracket.
    const guard = !lines.endsWith(';') && /[([`]/.test(text[next?.start ?? -1] ?? '') ? ';' : ''

    if (last) {
      const lineEnd = last.end + (/[\r\n]|$/.exec(text.slice(last.end))?.index ?? 0)
      const isShared =
        (next && next.start < lineEnd) ||
        comments.some(({ start, end }) => start < lineEnd && lineEnd < end)
      if (isShared) this.code.appendLeft(last.end, eol + lines + guard + eol)
      else this.code.appendLeft(lineEnd, eol + lines + guard)
    } else if (next) {
      this.code.appendLeft(this.#startOfAttachedComments(next), lines + guard + eol + eol)
    } else {
      this.#appended.unshift(lines)
    }
  }

  /** A JSDoc type belongs to its statement. A licence or `// @ts-check` has to stay on top. */
  #startOfAttachedComments(statement: Node): number {
    const { text, comments } = this.#module
    let { start } = statement
    for (const comment of comments.filter(({ end }) => end <= statement.start).reverse()) {
      const body = text.slice(comment.start, comment.end)
      const isHeader = /^#!|^\/\/\/|@ts-(no)?check|eslint-(disable\s|env)|license|copyright/i
      const gap = text.slice(comment.end, start)
      const isApart = gap.split(/\r\n|[\n\r]/).length > 2 && !body.includes('@type')
      if (isHeader.test(body) || isApart) break
      start = comment.start
    }
    return start
  }
}

function isPreamble(node: Node, text: string): boolean {
  if (node.type === 'ImportDeclaration' || ('directive' in node && node.directive)) return true
  const isSimple = node.type === 'VariableDeclaration' || node.type === 'ExpressionStatement'
  const plainRequire = /^((const|let|var)\s[^=]+=\s*)?require\([^()]*\)[.\w]*(\(\))?;?$/
  return isSimple && plainRequire.test(text.slice(node.start, node.end))
}
