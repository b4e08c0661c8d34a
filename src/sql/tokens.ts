import type { Dialect } from '../model/statement.js'
import { bareValuesIn } from './bare-values.js'
import { detach } from './detach.js'
import { quotedStringsIn } from './double-quotes.js'
import { EQUALITY_OPERATORS, RANGE_OPERATORS, RESERVED, words } from './keywords.js'
import { type Extent, readBlockComment, readQuoted, readThrough } from './quotes.js'

const MAX_SCANNED_LENGTH = 262_144
const MAX_TOKENS = 16_384

/** A `name` is quoted, a `word` is not. A `constant` is NULL or DEFAULT in the place of a value. */
export type TokenType = 'word' | 'name' | 'literal' | 'constant' | 'placeholder' | 'symbol'

export interface Token {
  type: TokenType
  start: number
  end: number
  /** As written. */
  text: string
  /** A symbol, or an unqualified word in upper case. Empty for all else. */
  keyword: string
  /** Whether a comment lies between this token and the one before. */
  afterComment: boolean
  /** Whether this word or name may be a value, and so must not be shown. */
  concealed: boolean
}

export interface Scan {
  tokens: Token[]
  /** Where the quoting stops being certain. Nothing from here on may be shown. */
  hiddenFrom: number
  /** Where reading stopped: before the end of the statement, if that is huge. */
  end: number
}

const SPACE = /\s+/y
const WORD = /[a-z_\u0080-\uffff][\w$\u0080-\uffff]*/iy
const WORD_CHARACTER = /[\w\u0080-\uffff]/
const NUMBER = /[+-]?\.?\d[\w.]*(?:(?<=e)[+-]\d\w*)?/iy
const BARE_UUID = /[\da-f]{1,32}(?:-[\da-f]{1,32}){3,8}\w*/iy
const STRING_PREFIX = /^(?:[ENBX]|_(?:UTF|LATIN|BINARY|ASCII)\w*)$/
const DOLLAR_QUOTE = /\$(?:[a-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/iy
const NUMBERED_PLACEHOLDER = /\$\d{1,5}(?!\d)|\?(?:\d{1,5}(?!\d))?/y
const NAMED_PLACEHOLDER = /[:@$][a-z_]\w*/iy
const MYSQL_NAME_PLACEHOLDER = /\?\?(?!\d)/y
const MYSQL_VARIABLE = /@@?[a-z_][\w.]*/iy
const OPERATOR = /<[=\-+#]>|->>?|#>>?|#-(?!-)|<[=><@]|>[=>]|[!=]=|[@=]>|::|\|\||&&/y
const REST_OF_LINE = /[^\n]*/y
const REST_OF_POSTGRES_LINE = /[^\n\r]*/y
/** A dot, or the mark of a shape that was cut there. */
const NAME_GOES_ON = /\.(?!\d)|…/y
const VALUE_LISTS = words('IN VALUES')
const PATTERN_OPERATORS = words('LIKE GLOB MATCH')

/** Splits a statement into tokens, in time linear in its length, up to a cap. Drops comments. */
export function tokenize(sql: string, dialect: Dialect): Scan {
  // The last regular expression to match holds on to its text.
  const scanned = sql.length > MAX_SCANNED_LENGTH ? detach(sql.slice(0, MAX_SCANNED_LENGTH)) : sql
  const scan = new Tokenizer(scanned, dialect).run()
  concealValues(scan, dialect)
  return scan
}

function concealValues({ tokens, hiddenFrom }: Scan, dialect: Dialect): void {
  const statements: Token[][] = [[]]
  for (const token of tokens) {
    if (token.end > hiddenFrom) break
    if (token.keyword === ';') statements.push([])
    else statements.at(-1)!.push(token)
  }
  for (const statement of statements) {
    const strings = dialect === 'postgres' ? [] : quotedStringsIn(statement)
    for (const token of [...strings, ...bareValuesIn(statement)]) token.concealed = true
  }
}

class Tokenizer {
  private readonly tokens: Token[] = []
  private at = 0
  private hiddenFrom = Infinity
  private firstString = Infinity
  private firstComment = Infinity
  private afterComment = false
  private inValueList = false
  private previous: Token | undefined

  constructor(
    private readonly sql: string,
    private readonly dialect: Dialect,
  ) {}

  run(): Scan {
    while (this.at < this.sql.length && this.tokens.length < MAX_TOKENS) this.read()
    return { tokens: this.tokens, hiddenFrom: this.hiddenFrom, end: this.at }
  }

  private read(): void {
    const character = this.sql[this.at]!
    const next = this.sql[this.at + 1]
    switch (character) {
      case ' ':
        this.at++
        return
      case ',':
      case '(':
      case ')':
        return this.push('symbol', this.at + 1)
      case "'":
        return this.readString(this.at, this.dialect === 'mysql')
      case '"':
        return this.dialect === 'mysql' ? this.readString(this.at, true) : this.readName()
      case '`':
        return this.readName()
      case '[':
        return this.dialect === 'sqlite' ? this.readName() : this.readSymbol()
      case '$':
      case '?':
      case ':':
      case '@':
        return this.readPlaceholder(character)
      case '#':
        return this.readHashSign()
      case '/':
        if (next !== '*') return this.readSymbol()
        return this.skipComment(readBlockComment(this.sql, this.at, this.dialect))
      case '*':
        // A comment that closes twice had its end inside its own text.
        if (next === '/' && this.sql[this.at + 2] !== '*') this.hide(this.firstComment)
        return this.readSymbol()
      case '-':
      case '+':
        if (character === '-' && next === '-') return this.readDashes()
        if (this.followsOperand() || !this.take('literal', NUMBER)) this.readSymbol()
        return
      default:
        return this.readBare(character)
    }
  }

  private readBare(character: string): void {
    if (character >= '0' && character <= '9') {
      if (!this.take('literal', BARE_UUID)) this.take('literal', NUMBER)
      return
    }
    const afterSpace = character < '!' || character > '~' ? this.match(SPACE) : 0
    if (afterSpace) {
      this.at = afterSpace
      return
    }
    const end = this.match(WORD)
    if (end) this.readWord(end)
    else if (!this.take('literal', NUMBER)) this.readSymbol()
  }

  private readWord(end: number): void {
    const before = this.previous?.keyword
    const word = this.sql.slice(this.at, end).toUpperCase()
    if (this.sql[end] === "'" && STRING_PREFIX.test(word)) {
      return this.readString(end, word === 'E' || this.dialect === 'mysql')
    }
    if (this.sql[end] === '-' && this.take('literal', BARE_UUID)) return
    if (before === '.') return this.push('word', end)
    if (word === 'TRUE' || word === 'FALSE') return this.push('literal', end)
    if (word === 'NULL' && before !== 'IS' && before !== 'NOT') return this.push('constant', end)
    if (word === 'DEFAULT' && (before === '(' || before === ',')) return this.push('constant', end)
    if (RESERVED.has(word)) this.inValueList = VALUE_LISTS.has(word)
    this.push('word', end, word)
  }

  private readString(quoteAt: number, backslashEscapes: boolean): void {
    const { end, closed, ambiguous } = readQuoted(this.sql, quoteAt, backslashEscapes)
    // Whether \' ends a string is a server setting, except in E'…' and the common ESCAPE '\'.
    const certain =
      this.dialect !== 'mysql' &&
      (backslashEscapes || (this.previous?.keyword === 'ESCAPE' && end - quoteAt === 3))
    if (ambiguous && !certain) this.hide()
    // A word that touches a quote is the mark of an apostrophe that nobody escaped.
    const touchesWord = this.isWordCharacter(this.at - 1) || this.isWordCharacter(end)
    this.pushString(end, closed && !touchesWord)
  }

  private pushString(end: number, wellFormed: boolean): void {
    this.firstString = Math.min(this.firstString, this.at)
    // Any earlier quote may be the stray one, with strings and SQL swapped ever since.
    if (!wellFormed) this.hide(Math.min(this.firstString, this.firstComment))
    this.push('literal', end)
  }

  private readName(): void {
    const quote = this.sql[this.at]!
    const { end, closed, ambiguous } =
      quote === '[' ? readThrough(this.sql, this.at, ']') : readQuoted(this.sql, this.at, false)
    if (!closed) this.hide(Math.min(this.sql.indexOf(quote), this.firstString, this.firstComment))
    if (ambiguous) this.hide()
    if (quote === '"' && this.mayBeString(end)) this.pushString(end, !this.isWordCharacter(end))
    else this.push('name', end)
  }

  /** The places where SQLite's "text" counts as a value. `quotedStringsIn` hides it in others. */
  private mayBeString(end: number): boolean {
    if (this.dialect === 'postgres' || this.match(NAME_GOES_ON, end)) return false
    const before = this.previous?.keyword ?? ''
    if (this.inValueList && (before === '(' || before === ',')) return true
    return (
      EQUALITY_OPERATORS.has(before) || RANGE_OPERATORS.has(before) || PATTERN_OPERATORS.has(before)
    )
  }

  private readPlaceholder(sigil: string): void {
    const tagEnd = sigil === '$' ? this.match(DOLLAR_QUOTE) : 0
    if (tagEnd) {
      const { end, closed } = readThrough(this.sql, tagEnd, this.sql.slice(this.at, tagEnd))
      return this.pushString(end, closed)
    }
    if (this.dialect === 'mysql') {
      if (this.take('placeholder', MYSQL_NAME_PLACEHOLDER)) return
      if (this.take('word', MYSQL_VARIABLE)) return
    }
    if (this.take('placeholder', NUMBERED_PLACEHOLDER)) return
    if (this.dialect !== 'postgres' && this.take('placeholder', NAMED_PLACEHOLDER)) return
    this.readSymbol()
  }

  private readHashSign(): void {
    if (this.dialect === 'mysql') return this.skipLine()
    // Postgres has operators with #, but a lone one may as well start a MySQL comment.
    if (this.dialect !== 'postgres' || !this.match(OPERATOR)) this.hide()
    this.readSymbol()
  }

  private readDashes(): void {
    // MySQL wants a space after the dashes, and reads 1--1 as a subtraction.
    if (this.dialect !== 'mysql' || (this.sql[this.at + 2] ?? ' ') <= ' ') return this.skipLine()
    this.hide()
    this.readSymbol()
  }

  private readSymbol(): void {
    if (!this.take('symbol', OPERATOR)) this.push('symbol', this.at + 1)
  }

  private skipLine(): void {
    const end = this.match(this.dialect === 'postgres' ? REST_OF_POSTGRES_LINE : REST_OF_LINE)
    this.skipComment({ end, closed: true, ambiguous: false })
  }

  private skipComment({ end, ambiguous }: Extent): void {
    if (ambiguous) this.hide()
    this.firstComment = Math.min(this.firstComment, this.at)
    this.afterComment = true
    this.at = end
  }

  private followsOperand(): boolean {
    if (!this.previous) return false
    const { type, keyword } = this.previous
    if (type === 'word') return !RESERVED.has(keyword)
    return type === 'name' || type === 'placeholder' || keyword === ')' || keyword === ']'
  }

  private isWordCharacter(at: number): boolean {
    return WORD_CHARACTER.test(this.sql[at] ?? '')
  }

  /** Hides all from the current token on, or from an earlier position. */
  private hide(from = this.at): void {
    this.hiddenFrom = Math.min(this.hiddenFrom, from, this.at)
  }

  /** The end of a match that starts exactly at `at`, or 0. */
  private match(pattern: RegExp, at = this.at): number {
    pattern.lastIndex = at
    return pattern.test(this.sql) ? pattern.lastIndex : 0
  }

  private take(type: TokenType, pattern: RegExp): boolean {
    const end = this.match(pattern)
    if (end) this.push(type, end)
    return end > 0
  }

  private push(type: TokenType, end: number, word = ''): void {
    const text = this.sql.slice(this.at, end)
    const keyword = type === 'symbol' ? text : word
    const { at: start, afterComment } = this
    this.previous = { type, start, end, text, keyword, afterComment, concealed: false }
    this.tokens.push(this.previous)
    this.afterComment = false
    this.at = end
  }
}
