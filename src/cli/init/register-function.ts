// Putting a call at the very start of a function, where no early return can skip it.
import type { ArrowFunctionExpression, Function as FunctionNode, Node } from 'oxc-parser'
import { unwrapped } from '../../analysis/syntax/walk.js'
import type { Editor } from './editor.js'
import { bindingOf, type Module } from './module.js'

type Callable = FunctionNode | ArrowFunctionExpression

/** The function that `value` is or names, if `startWith` can edit it. */
export function editableFunction(
  module: Module,
  value: Node | null | undefined,
): Callable | undefined {
  let node = value && unwrapped(value)
  if (node?.type === 'Identifier') {
    const bound = bindingOf(module, node.name)?.value
    node = bound && unwrapped(bound)
  }
  const isFunction =
    node?.type === 'FunctionDeclaration' ||
    node?.type === 'FunctionExpression' ||
    node?.type === 'ArrowFunctionExpression'
  if (!isFunction) return undefined
  const callable = node as Callable
  return callable.generator ? undefined : callable
}

/** Awaits `call` first. `head` is where `async` belongs, which for a method is before its key. */
export function startWith(
  callable: Callable,
  call: string,
  { text }: Module,
  editor: Editor,
  head = callable.start,
): void {
  const { code, style } = editor
  const { body, returnType } = callable
  if (!body) return
  if (!callable.async) {
    code.prependRight(head, 'async ')
    if (returnType) {
      const { start, end } = returnType.typeAnnotation
      const type = text.slice(start, end)
      const promised = type.includes('Promise') ? `Awaited<${type}>` : type
      if (!/^Promise<[^|]*>$/.test(type)) code.overwrite(start, end, `Promise<${promised}>`)
    }
  }

  const { eol, semi } = style
  const outer = indentAt(text, head)
  const inner = eol + outer + style.indent
  const awaited = `await ${call}${semi}`
  if (body.type !== 'BlockStatement') {
    const arrowEnd = text.slice(0, body.start).trimEnd().length
    if (indentAt(text, body.start) === outer) editor.indent(body)
    code.remove(arrowEnd, body.start)
    code.prependRight(body.start, ` {${inner}${awaited}${inner}return `)
    code.appendLeft(body.end, `${semi}${eol}${outer}}`)
    return
  }

  const directives = body.body.filter((node) => 'directive' in node && node.directive)
  const first = body.body[directives.length]
  const from = directives.at(-1)?.end ?? body.start + 1
  // Without a semicolon the call would run on into a line that starts with a bracket.
  const guard = !semi && first && /[([`+\-/<]/.test(text[first.start] ?? '') ? ';' : ''
  const restOfLine = /^[ \t]*(\/\/.*)?(?=[\r\n])/.exec(text.slice(from))?.[0]
  if (restOfLine !== undefined) {
    const indent = first ? eol + indentAt(text, first.start) : inner
    code.appendLeft(from + restOfLine.length, indent + awaited + guard)
    return
  }
  // The body starts on the line of its brace, so it is given lines of its own.
  const content = text.slice(from, body.end - 1).trim()
  const lines = `${inner}${awaited}${guard}${content && inner + content}${eol}${outer}`
  if (from < body.end - 1) code.overwrite(from, body.end - 1, lines)
  else code.appendLeft(from, lines)
}

function indentAt(text: string, offset: number): string {
  const line =
    text
      .slice(0, offset)
      .split(/[\r\n]/)
      .at(-1) ?? ''
  return /^[ \t]*/.exec(line)?.[0] ?? ''
}
