import { RESERVED, WRITE_VERBS } from './keywords.js'
import type { Token } from './tokens.js'

/** Deeper brackets stay plain tokens, which bounds every recursion over the tree. */
const MAX_DEPTH = 48
const MAX_NAME_LENGTH = 128

/** What lies in `(…)`, `[…]` or `CASE … END`. Its keyword is the opener. */
export interface Group {
  type: 'group'
  keyword: string
  nodes: Node[]
}

export type Node = Token | Group

const CLOSERS = new Map([
  ['(', ')'],
  ['[', ']'],
  ['CASE', 'END'],
])

/** Nests tokens by their brackets. A group that never closes runs to the end. */
export function buildTree(tokens: Token[]): Node[] {
  const root: Group = { type: 'group', keyword: '', nodes: [] }
  const parents: Group[] = []
  let current = root
  let closer: string | undefined
  for (const token of tokens) {
    if (token.keyword === closer) {
      current = parents.pop() ?? root
      closer = CLOSERS.get(current.keyword)
    } else if (CLOSERS.has(token.keyword) && parents.length < MAX_DEPTH) {
      const group: Group = { type: 'group', keyword: token.keyword, nodes: [] }
      current.nodes.push(group)
      parents.push(current)
      current = group
      closer = CLOSERS.get(group.keyword)
    } else {
      current.nodes.push(token)
    }
  }
  return root.nodes
}

export function split(nodes: Node[], separator: string): Node[][] {
  const parts: Node[][] = [[]]
  for (const node of nodes) {
    if (node.keyword === separator) parts.push([])
    else parts.at(-1)!.push(node)
  }
  return parts
}

export function isValue(node: Node | undefined): boolean {
  return node?.type === 'literal' || node?.type === 'placeholder' || node?.type === 'constant'
}

export function isParenthesized(node: Node | undefined): node is Group {
  return node?.type === 'group' && node.keyword === '('
}

export function isName(node: Node | undefined): node is Token {
  return node?.type === 'name' || (node?.type === 'word' && !RESERVED.has(node.keyword))
}

export function isSubquery(group: Group): boolean {
  const first = group.nodes[0]?.keyword ?? ''
  if (first === 'SELECT' || first === 'WITH' || first === 'VALUES') return true
  // REPLACE(…) and INSERT(…) are string functions.
  return WRITE_VERBS.has(first) && !isParenthesized(group.nodes[1])
}

/** Whether a LIMIT, OFFSET or FETCH clause starts here, rather than a column of that name. */
export function startsLimit(nodes: Node[], at: number): boolean {
  const { keyword } = nodes[at]!
  const next = nodes[at + 1]
  if (keyword === 'FETCH') return at > 0 && (next?.keyword === 'FIRST' || next?.keyword === 'NEXT')
  if (keyword !== 'LIMIT' && keyword !== 'OFFSET') return false
  return isValue(next) || isParenthesized(next) || isParenthesized(nodes[at + 2])
}

/** The rows that follow the VALUES at `at`, and the position after them. */
export function readRows(nodes: Node[], at: number): { rows: Group[]; end: number } {
  const rows: Group[] = []
  let end = at + 1
  for (let next = end; ; next = end + 1) {
    if (nodes[next]?.keyword === 'ROW') next++
    const row = nodes[next]
    if (!isParenthesized(row)) break
    rows.push(row)
    end = next + 1
    if (nodes[end]?.keyword !== ',') break
  }
  return { rows, end }
}

/** A name such as `"public"."User"`. */
export interface Path {
  /** Unquoted, with dots. */
  full: string
  /** Its last part. */
  name: string
  /** The position after it. */
  end: number
  /** Whether it may be a value or a piece of a string, and so must not be shown. */
  hidden: boolean
}

export function readPath(nodes: Node[], at: number, hiddenFrom: number): Path | undefined {
  let path: Path | undefined
  for (let node = nodes[at]; isName(node); node = nodes[at]) {
    const text = node.type === 'name' ? node.text.slice(1, -1) : node.text
    const name = text.slice(0, MAX_NAME_LENGTH)
    const full = path ? `${path.full}.${name}` : name
    const hidden = node.end > hiddenFrom || node.concealed || path?.hidden === true
    path = { full, name, end: at + 1, hidden }
    if (nodes[at + 1]?.keyword !== '.') break
    at += 2
  }
  return path
}
