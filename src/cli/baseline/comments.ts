// Carries the comments of a baseline over to its next version, each above what it was about.
import { getNodeValue, parseTree, visit, type Node } from 'jsonc-parser'
import { keyOf, type KnownFinding } from './format.js'

/** The document, a property or an entry. */
interface Place {
  /** The same in both versions, wherever it moves. */
  key: string
  /** Of a property: the object that holds it. */
  holder?: string
  start: number
  end: number
}

/** In the order in which they start. */
function placesIn(text: string, keyOfEntry = keyOf): Place[] {
  const places: Place[] = []
  function add(node: Node, key: string, holder?: string): void {
    places.push({ key, holder, start: node.offset, end: node.offset + node.length })
    const value = node.type === 'property' ? node.children?.[1] : node
    for (const child of value?.children ?? []) {
      if (child.type === 'property') add(child, `${key}/${child.children?.[0]?.value}`, key)
      else {
        const item: unknown = getNodeValue(child)
        add(child, `${key}/${child.type === 'object' ? keyOfEntry(item as KnownFinding) : item}`)
      }
    }
  }
  const root = parseTree(text, [], { allowTrailingComma: true })
  if (root) add(root, '')
  return places
}

const lineStart = (text: string, offset: number): number =>
  Math.max(text.lastIndexOf('\n', offset), text.lastIndexOf('\r', offset)) + 1

/** What its line holds before it, or else what follows it. `undefined` below the document. */
function subjectOf(offset: number, text: string, places: Place[]): Place | undefined {
  const isBeside = (at: number): boolean => lineStart(text, offset) <= at && at <= offset
  const around = places.findLast(({ start, end }) => start < offset && offset < end)
  return (
    places.find(({ start }) => isBeside(start)) ??
    places.find(({ end }) => isBeside(end)) ??
    places.find(({ start }) => offset < start && start < (around?.end ?? Infinity)) ??
    around
  )
}

/** `after` has a line for each property and entry. `lost` counts the comments whose entry is gone. */
export function withComments(before: string, after: string): { text: string; lost: number } {
  const comments: [offset: number, text: string][] = []
  visit(before, {
    onComment(offset, length) {
      comments.push([offset, before.slice(offset, offset + length).replace(/\r\n?/g, '\n')])
    },
  })
  if (comments.length === 0) return { text: after, lost: 0 }

  const places = placesIn(before)
  // An entry that covered every loop lives on in the first that names one.
  const broadly = placesIn(after, (entry) =>
    keyOf({ ...entry, loop: undefined, writtenOut: undefined }),
  ).reverse()
  const starts = new Map<string | undefined, number>(
    [...broadly, ...placesIn(after)].map(({ key, start }) => [key, start]),
  )
  const kept = comments.flatMap(([offset, comment]) => {
    const subject = subjectOf(offset, before, places)
    const at = subject ? (starts.get(subject.key) ?? starts.get(subject.holder)) : after.length
    return at === undefined ? [] : [{ at, comment }]
  })
  let text = after
  for (const { at, comment } of kept.sort((a, b) => a.at - b.at).reverse()) {
    const indent = after.slice(lineStart(after, at), at)
    text = `${text.slice(0, at)}${comment}\n${indent}${text.slice(at)}`
  }
  return { text, lost: comments.length - kept.length }
}
