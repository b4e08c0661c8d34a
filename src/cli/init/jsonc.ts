// Edits to JSON with comments. jsonc-parser's own `modify` deletes the comments beside what it
// removes, and reformats the neighbours of what it adds.
import { createScanner, findNodeAtLocation, parseTree, printParseErrorCode } from 'jsonc-parser'
import type { JSONPath, Node, ParseError } from 'jsonc-parser'
import MagicString from 'magic-string'
import { lineEndingOf, withoutTrailingSpace } from '../text-file.js'
import { lineAt } from '../../text/lines.js'
import { UnsafeEdit } from './step.js'

/** Replaces the value at `path`, adds it to the end of its parent, or with `undefined` removes it. */
export function setJsonValue(text: string, path: JSONPath, value: unknown): string {
  const root = parseTree(text, [], { allowTrailingComma: true })
  const parent = root && findNodeAtLocation(root, path.slice(0, -1))
  if (!parent) return text
  const node = findNodeAtLocation(parent, path.slice(-1))
  const code = new MagicString(text)
  if (!node) add(code, parent, path.at(-1), value)
  else if (value === undefined)
    remove(code, parent, node.parent === parent ? node : (node.parent ?? node))
  else if (node.type === 'array' && Array.isArray(value)) extend(code, node, value)
  else code.overwrite(node.offset, endOf(node), JSON.stringify(value))
  return code.toString()
}

function add(code: MagicString, parent: Node, key: unknown, value: unknown): void {
  const text = code.original
  const eol = lineEndingOf(text)
  const unit = /^([ \t]+)"/m.exec(text)?.[1] ?? '  '
  const outer =
    /^[ \t]*/.exec(
      text
        .slice(0, parent.offset)
        .split(/[\r\n]/)
        .at(-1) ?? '',
    )?.[0] ?? ''
  const json = JSON.stringify(value, null, unit)
    // Short lists of strings stay on one line, as VS Code and Prettier write them.
    .replace(/\[\n(\s*".*\n)+\s*\]/g, (list) => inline(JSON.parse(list) as unknown[]))
  const entry = parent.type === 'array' ? json : `${JSON.stringify(key)}: ${json}`

  const last = parent.children?.at(-1)
  const hasTrailingComma = last !== undefined && commaAfter(text, last) !== undefined
  if (last && !hasTrailingComma) code.appendLeft(endOf(last), ',')
  const close = endOf(parent) - 1
  const contentEnd = withoutTrailingSpace(text.slice(0, close)).length
  const lines = `\n${entry}${hasTrailingComma ? ',' : ''}`.replaceAll('\n', eol + outer + unit)
  const closesOnOwnLine = /[\r\n]/.test(text.slice(contentEnd, close))
  code.appendLeft(contentEnd, closesOnOwnLine ? lines : lines + eol + outer)
}

/** `items` is the array with one more element, at its start or its end. */
function extend(code: MagicString, array: Node, items: unknown[]): void {
  const [first, last] = [array.children?.[0], array.children?.at(-1)]
  if (!first || !last) code.overwrite(array.offset, endOf(array), inline(items))
  else if (first.value === items[0])
    code.appendLeft(endOf(last), `, ${JSON.stringify(items.at(-1))}`)
  else code.appendLeft(first.offset, `${JSON.stringify(items[0])}, `)
}

function remove(code: MagicString, parent: Node, entry: Node): void {
  const text = code.original
  const previous = parent.children?.[parent.children.indexOf(entry) - 1]
  const comma = commaAfter(text, entry) ?? (previous && commaAfter(text, previous))
  if (comma !== undefined) code.remove(comma, comma + 1)
  const before = text.slice(0, entry.offset)
  const endsLine = /^,?[ \t]*[\r\n]/.test(text.slice(endOf(entry)))
  const space = (endsLine ? /(\r?\n)?[ \t]*$/ : /(?<=,) *$/).exec(before)?.[0] ?? ''
  code.remove(entry.offset - space.length, endOf(entry))
}

function commaAfter(text: string, node: Node): number | undefined {
  const scanner = createScanner(text, true)
  scanner.setPosition(endOf(node))
  scanner.scan()
  return text[scanner.getTokenOffset()] === ',' ? scanner.getTokenOffset() : undefined
}

const endOf = ({ offset, length }: Node): number => offset + length

const inline = (items: unknown[]): string =>
  `[${items.map((item) => JSON.stringify(item)).join(', ')}]`

export function parseJsonObject(text: string): Node {
  const errors: ParseError[] = []
  const root = parseTree(text, errors, { allowTrailingComma: true })
  const [first] = errors
  if (first) {
    const line = lineAt(text, first.offset)
    throw new UnsafeEdit(`line ${line} does not parse (${printParseErrorCode(first.error)})`)
  }
  if (root?.type !== 'object') throw new UnsafeEdit('it holds no JSON object')
  return root
}
