// A shape has no literals or comments, and no known dialect, so brackets and words are all it takes.
import { words } from './keywords.js'

/** What a statement gives up, first to last. */
const RANK = { columns: 0, innerColumns: 1, values: 2, subquery: 3, joins: 4, with: 5, withList: 6 }
/** `*`, `id` and `count(*)` say more than the room that they take is worth. */
const MIN_CUT_LENGTH = 9
const MAX_CUTS = 500
const MAX_DEPTH = 48

const PIECE = /"[^"]*"|`[^`]*`|\.?[\w$]+|\S/g
const VERBS = words('SELECT INSERT REPLACE UPDATE DELETE MERGE')
const JOIN_WORDS = words('JOIN LEFT RIGHT FULL INNER CROSS NATURAL')
const CLAUSES = words(`
  FROM WHERE GROUP HAVING ORDER LIMIT OFFSET FETCH FOR UNION EXCEPT INTERSECT RETURNING SET ;
`)

/** A stretch of the text that `…` can stand for. */
export interface Cut {
  from: number
  to: number
  rank: number
}

interface Piece {
  word: string
  from: number
  to: number
  /** What its brackets hold. */
  inner?: Piece[]
}

/** The ways to shorten a statement on one line, from the least loss to the greatest. */
export function cutsOf(line: string): Cut[] {
  const cuts: Cut[] = []
  collect(piecesOf(line), true, cuts)
  return cuts
    .filter(({ from, to }) => to - from >= MIN_CUT_LENGTH)
    .sort((a, b) => b.to - b.from - (a.to - a.from))
    .slice(0, MAX_CUTS)
    .sort((a, b) => a.rank - b.rank)
}

function piecesOf(line: string): Piece[] {
  const root: Piece[] = []
  const open: Piece[] = []
  for (const { 0: text, index: from } of line.matchAll(PIECE)) {
    const piece: Piece = { word: text.toUpperCase(), from, to: from + text.length }
    if (text === ')' && open.length > 0) {
      open.pop()!.to = piece.to
      continue
    }
    const siblings = open.at(-1)?.inner ?? root
    // IS DISTINCT FROM starts no clause.
    if (piece.word === 'FROM' && siblings.at(-1)?.word === 'DISTINCT') piece.word = ''
    siblings.push(piece)
    if (text === '(' && open.length < MAX_DEPTH) {
      open.push(Object.assign(piece, { inner: [], to: line.length }))
    }
  }
  return root
}

/** `isOuter` holds for the statement, and for a subquery that is its main source. */
function collect(pieces: Piece[], isOuter: boolean, cuts: Cut[]): void {
  const cut = (list: Piece[], rank: number): void => {
    if (list.length > 0) cuts.push({ from: list[0]!.from, to: list.at(-1)!.to, rank })
  }
  const endOfClause = (at: number): number => {
    let end = at + 1
    while (end < pieces.length && !CLAUSES.has(pieces[end]!.word)) end++
    return end
  }
  const columns = isOuter ? RANK.columns : RANK.innerColumns
  const verbAt = pieces.findIndex(({ word }) => VERBS.has(word))
  const hasWith = pieces[0]?.word === 'WITH' && verbAt > 0
  if (hasWith && isOuter) cut(pieces.slice(1, verbAt), RANK.withList)
  let clause = ''

  for (const [at, { word, inner }] of pieces.entries()) {
    const before = pieces[at - 1]?.word
    if (inner) {
      const isQuery = VERBS.has(inner[0]?.word ?? '') || inner[0]?.word === 'WITH'
      const isMain = isQuery && (before === 'FROM' || clause === '') && !(hasWith && at < verbAt)
      collect(inner, isOuter && isMain, cuts)
      if (hasWith && at < verbAt) cut(inner, RANK.with)
      else if (isQuery && !isMain && clause === 'FROM') cut(inner, RANK.subquery)
      else if (!isQuery && clause === 'INTO') cut(inner, columns)
      else if (!isQuery && (before === 'IN' || before === 'VALUES'))
        cut(inner.slice(2), RANK.values)
    } else if (word === 'SELECT' && clause !== word) {
      const end = endOfClause(at)
      // Without a FROM, as in SELECT EXISTS (…), the list is all there is.
      if (pieces[end]?.word === 'FROM') cut(pieces.slice(at + 1, end), columns)
      clause = word
    } else if (word === 'INTO' || word === 'ON') {
      if (word === 'INTO' || clause !== 'FROM') clause = word
    } else if (word === 'VALUES' && clause !== 'VALUES' && clause !== 'ON') {
      let end = at + 2
      while (pieces[end]?.word === ',' && pieces[end + 1]?.inner) end += 2
      cut(pieces.slice(at + 3, end), RANK.values)
      clause = word
    } else if (CLAUSES.has(word) && verbAt >= 0) {
      const rest = pieces.slice(at + 1, endOfClause(at))
      const joinAt = rest.findIndex((piece) => JOIN_WORDS.has(piece.word) || piece.word === ',')
      if (word === 'SET' || word === 'RETURNING') cut(rest, columns)
      else if (word === 'FROM' && isOuter && joinAt > 0) {
        cut(rest.slice(rest[joinAt]!.word === ',' ? joinAt + 1 : joinAt), RANK.joins)
      }
      clause = word
    }
  }
}
