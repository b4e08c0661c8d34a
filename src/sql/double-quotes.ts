// SQLite reads "text" as a string when no column has that name. Only the schema could tell the two
// apart, so a quoted word is shown where its place, or the writer's habit, says that it is a name.
import { EQUALITY_OPERATORS, RANGE_OPERATORS, RESERVED, words } from './keywords.js'
import type { Token } from './tokens.js'

const BEFORE_TABLE = words('FROM JOIN INTO UPDATE TABLE')
const BEFORE_NAME = words(`
  . AS WITH RECURSIVE INDEX VIEW TRIGGER EXISTS REFERENCES COLUMN CONSTRAINT COLLATE OVER WINDOW
  REPLACE IGNORE
`)
const TESTS = words('IN IS NOT LIKE GLOB MATCH REGEXP')
const BEFORE_VALUE = words('IS REGEXP ESCAPE DEFAULT -> ->>')
const CLAUSES = words('SELECT FROM JOIN INTO WHERE SET ON BY HAVING RETURNING VALUES LIMIT')
const BEFORE_COLUMNS = words('USING CONFLICT COUNT SUM MIN MAX AVG')
const DEFINITION_VERBS = words('CREATE ALTER DROP ANALYZE REINDEX')
const ARITHMETIC = words('+ - * / %')
const PLAIN_NAME = /^"[\p{L}_][\p{L}\d_$]*"$/u

/** What is known inside one pair of brackets. */
interface Level {
  clause: string
  /** Whether it lists columns, as after `INSERT INTO t`. */
  listsColumns: boolean
  /** Whether what comes now is compared with something, or inserted. */
  isOperand: boolean
  /** Whether it lies inside such an operand. */
  inOperand: boolean
  /** Names in a select list, which are strings unless a FROM follows. */
  selected: Token[]
}

const isQuoted = (token: Token | undefined): boolean =>
  token?.type === 'name' && token.text[0] === '"'
const isBare = (token: Token | undefined): boolean =>
  token?.type === 'word' && token.keyword !== '' && !RESERVED.has(token.keyword)
const isComparison = (keyword: string): boolean =>
  EQUALITY_OPERATORS.has(keyword) || RANGE_OPERATORS.has(keyword)

/** The double-quoted names of one statement that may be strings. */
export function quotedStringsIn(tokens: Token[]): Token[] {
  // `bareValuesIn` knows which arguments of a PRAGMA are names.
  if (!tokens.some(isQuoted) || tokens[0]!.keyword === 'PRAGMA') return []
  const verb = tokens[0]!.keyword
  const quotesNames = quotesEveryName(tokens)
  const strings: Token[] = []
  const columns = new Set<string>()
  const outer: Level[] = []
  let level = levelIn('', false, false)
  let defines = DEFINITION_VERBS.has(verb)
  const endSelectList = (): void => {
    for (const token of level.selected.splice(0)) strings.push(token)
  }

  for (const [at, token] of tokens.entries()) {
    const { keyword } = token
    const before = tokens[at - 1]?.keyword ?? ''
    if (keyword === '(') {
      outer.push(level)
      const listsColumns = BEFORE_COLUMNS.has(before) || level.clause === 'INTO'
      level = levelIn('', listsColumns, level.isOperand || level.inOperand)
    } else if (keyword === ')') {
      endSelectList()
      level = outer.pop() ?? level
    } else if (CLAUSES.has(keyword)) {
      if (keyword === 'FROM') level.selected = []
      endSelectList()
      defines &&= keyword !== 'SELECT' && keyword !== 'VALUES'
      level = levelIn(keyword, false, keyword === 'VALUES')
    } else if (isComparison(keyword) || TESTS.has(keyword)) {
      level.isOperand = keyword !== 'NOT' || level.isOperand
    } else if (keyword === ',' || keyword === 'OR' || keyword === 'WHEN' || keyword === 'THEN') {
      level.isOperand = false
    } else if (keyword === 'AND') {
      level.isOperand &&= tokens[at - 2]?.keyword === 'BETWEEN'
    } else if (isQuoted(token)) {
      const verdict = judge(at)
      if (verdict === 'string') strings.push(token)
      else if (verdict === 'selected') level.selected.push(token)
      else columns.add(token.text)
    }
  }
  for (level of [...outer, level]) endSelectList()
  return strings

  function judge(at: number): 'name' | 'string' | 'selected' {
    const previous = tokens[at - 1]
    const before = previous?.keyword ?? ''
    const after = tokens[at + 1]?.keyword ?? ''
    const twoBefore = tokens[at - 2]?.keyword
    if (after === '.' || BEFORE_NAME.has(before)) return 'name'
    if (BEFORE_TABLE.has(before) && twoBefore !== 'DISTINCT' && verb !== 'VACUUM') return 'name'
    const isAlias = before === ')' || previous?.type === 'name'
    const isSource = level.clause === 'FROM' || level.clause === 'JOIN'
    if (isAlias || isSource || level.listsColumns) return 'name'
    if (BEFORE_VALUE.has(before) || (before === 'NOT' && twoBefore === 'IS')) return 'string'
    if (level.isOperand || level.inOperand) {
      // A query builder's arithmetic, or a column that it names elsewhere: SET "n" = abs("n").
      const isColumn = ARITHMETIC.has(before) || columns.has(tokens[at]!.text)
      return quotesNames && isColumn ? 'name' : 'string'
    }
    if (defines) return 'name'
    const isTested = isComparison(after) || TESTS.has(after)
    if (isTested && (level.clause === 'SET' || tokens[at + 2]?.type === 'placeholder'))
      return 'name'
    if (!PLAIN_NAME.test(tokens[at]!.text)) return 'string'
    if (quotesNames) return level.clause === 'SELECT' ? 'selected' : 'name'
    if (isTested)
      return isBare(tokens[at + 2]) || tokens[at + 2]?.keyword === '(' ? 'string' : 'name'
    if (level.clause === 'BY' || level.clause === 'RETURNING' || after === 'AS') {
      const isWhole = before === ',' || before === level.clause || before === 'WITH'
      return isWhole && level.clause !== 'SELECT' ? 'name' : 'string'
    }
    const isWhole = /^(SELECT|DISTINCT|,)$/.test(before) && (after === ',' || after === 'FROM')
    return isWhole && level.clause === 'SELECT' && verb !== 'INSERT' ? 'selected' : 'string'
  }
}

function levelIn(clause: string, listsColumns: boolean, inOperand: boolean): Level {
  return { clause, listsColumns, inOperand, isOperand: false, selected: [] }
}

/** Query builders quote every table and column, and bind their strings. */
function quotesEveryName(tokens: Token[]): boolean {
  let hasTable = false
  for (const [at, token] of tokens.entries()) {
    const before = tokens[at - 1]?.keyword ?? ''
    const after = tokens[at + 1]?.keyword ?? ''
    if (BEFORE_TABLE.has(before) && isQuoted(token)) hasTable = true
    const isColumn = isComparison(after) || after === '||' || (before === '(' && after === ',')
    if (isColumn && isBare(token)) return false
  }
  return hasTable
}
