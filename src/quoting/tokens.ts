// Finds the strings, templates and comments of a source file. The runtime may not load a parser, and
// js-tokens takes TypeScript's generics for JSX, after which it mistakes strings for code.

export type TokenType =
  | 'name'
  | 'number'
  | 'symbol'
  | 'comment'
  | 'regex'
  /** The text of an element. */
  | 'prose'
  /** A string without its quotes, or a template's text up to its first `${`. */
  | 'string'
  /** A template's text after a `}`. */
  | 'continuation'

export interface Token {
  type: TokenType
  start: number
  end: number
}

/** An open bracket, `${`, JSX tag or JSX element. */
type Nesting = '(' | '[' | '{' | '${' | 'tag' | 'element'

const SPACE = /\s+/y
const NAME = /[\p{ID_Start}$_\\][\p{ID_Continue}$]*/uy
const NUMBER = /\.?\d[\w.]*/y
const SYMBOL = /=>|[=!]==?|(?:\?\?|\|\||&&)=?|\?\.|\+[+=]|--|<[<=]|>=|[^]/y
const REST_OF_LINE = /.*/y
const PROSE = /[^<{]+/y
const ATTRIBUTE = /[\p{ID_Continue}$.:-]+/uy
const TAG_NAME = /<\s*([\p{ID_Start}$_][\p{ID_Continue}$.:-]*)?\s*(extends\s|[^])/uy
const CLOSING_TAG = /<\/\s*([\p{ID_Continue}$.:-]*)/gu
const BEFORE_OPERAND =
  /^(return|typeof|case|default|in|of|do|else|yield|await|void|delete|throw|new|instanceof)$/
const OPENERS: Record<string, Nesting> = { ')': '(', ']': '[', '}': '{' }

/** In time linear in the text. Undefined where a quote, comment or bracket is left open. */
export function tokenize(text: string, hasJsx: boolean): Token[] | undefined {
  return new Tokenizer(text, hasJsx).run()
}

class Tokenizer {
  private readonly tokens: Token[] = []
  private readonly open: Nesting[] = []
  private readonly closedTags: Set<string | undefined>
  /** For each open parenthesis, whether a statement follows it, as after `if (…)`. */
  private readonly conditions: boolean[] = []
  private at = 0
  private expectsOperand = true
  private previous = ''
  private failed = false

  constructor(
    private readonly text: string,
    private readonly hasJsx: boolean,
  ) {
    this.closedTags = new Set(Array.from(text.matchAll(CLOSING_TAG), (match) => match[1]))
  }

  run(): Token[] | undefined {
    while (this.at < this.text.length && !this.failed) {
      const nesting = this.open.at(-1)
      if (nesting === 'element') this.readChild()
      else if (this.skipSpaceOrComment()) continue
      else if (nesting === 'tag') this.readInTag()
      else this.readCode()
    }
    return this.failed || this.open.length > 0 ? undefined : this.tokens
  }

  private skipSpaceOrComment(): boolean {
    const { text, at } = this
    const pair = text.slice(at, at + 2)
    // A hashbang, or a comment of vercel.toml.
    if (pair === '//' || pair === '#!' || pair === '# ') return this.take('comment', REST_OF_LINE)
    if (pair === '/*') {
      this.push('comment', this.through('*/', at + 2))
      return true
    }
    this.at = this.match(SPACE) || at
    return this.at > at
  }

  private readCode(): void {
    const { text, at, expectsOperand, previous } = this
    const character = text[at]!
    this.expectsOperand = false
    this.previous = ''
    if (character === '"' || character === "'") return this.readString(character)
    if (character === '`') return this.readTemplate('string')
    if (character === '/' && expectsOperand) return this.readRegex()
    if (character === '<' && expectsOperand && this.startsElement()) return this.enter('tag')
    if (character === '}' && this.open.at(-1) === '${') {
      this.open.pop()
      return this.readTemplate('continuation')
    }
    if (this.take('number', NUMBER)) return
    const isName = this.take('name', NAME)
    if (!isName) this.take('symbol', SYMBOL)
    const word = text.slice(at, this.at)
    if (previous === '.' && isName) return
    this.previous = word
    if (isName) {
      this.expectsOperand = BEFORE_OPERAND.test(word)
    } else if (word === '(' || word === '[' || word === '{') {
      this.open.push(word)
      if (word === '(') this.conditions.push(/^(if|while|for)$/.test(previous))
      this.expectsOperand = true
    } else if (word in OPENERS) {
      this.failed = this.open.pop() !== OPENERS[word]
      this.expectsOperand = word === ')' ? this.conditions.pop() === true : word === '}'
    } else {
      // These three may also follow their operand.
      this.expectsOperand = word === '!' || word === '++' || word === '--' ? expectsOperand : true
    }
  }

  private readString(quote: string): void {
    const { text } = this
    let end = this.at + 1
    for (; end < text.length && !`${quote}\n\r`.includes(text[end]!); end++) {
      if (text[end] === '\\') end += text.startsWith('\r\n', end + 1) ? 2 : 1
    }
    this.failed = text[end] !== quote
    this.pushQuoted('string', end)
  }

  private readTemplate(type: TokenType): void {
    const { text } = this
    let end = this.at + 1
    for (; end < text.length && text[end] !== '`' && !text.startsWith('${', end); end++) {
      if (text[end] === '\\') end++
    }
    this.failed = end >= text.length
    this.pushQuoted(type, end)
    if (text[end] !== '$') return
    this.at = end
    this.push('symbol', end + 2)
    this.open.push('${')
    this.expectsOperand = true
  }

  private readRegex(): void {
    const { text } = this
    let inClass = false
    let end = this.at + 1
    for (; end < text.length && text[end] !== '\n' && (inClass || text[end] !== '/'); end++) {
      if (text[end] === '\\') end++
      else if (text[end] === '[' || text[end] === ']') inClass = text[end] === '['
    }
    this.failed = text[end] !== '/'
    this.pushQuoted('regex', end)
  }

  /** `<T>(a: T) => T` is told from an element by the lack of a `</T>`. */
  private startsElement(): boolean {
    TAG_NAME.lastIndex = this.at
    const [, name = '', next = ''] = (this.hasJsx && TAG_NAME.exec(this.text)) || []
    if (next === '>') return this.closedTags.has(name)
    return name !== '' && name !== 'const' && /^[^,=]$/.test(next)
  }

  private readInTag(): void {
    const { text, at } = this
    const character = text[at]!
    if (character === '"' || character === "'") {
      this.pushQuoted('string', this.through(character, at + 1) - 1)
    } else if (character === '{') {
      this.enter('{')
    } else if (character === '<') {
      this.skipTypeArguments()
    } else if (character === '>' || text.startsWith('/>', at)) {
      this.open.pop()
      if (character === '>') this.open.push('element')
      this.push('symbol', at + (character === '>' ? 1 : 2))
      this.expectsOperand = false
    } else if (!this.take('name', ATTRIBUTE)) {
      this.failed = character !== '='
      this.push('symbol', at + 1)
    }
  }

  private skipTypeArguments(): void {
    let depth = 0
    do {
      const character = this.text[this.at++]
      if (character === '<') depth++
      else if (character === '>' && this.text[this.at - 2] !== '=') depth--
    } while (depth > 0 && this.at < this.text.length)
  }

  private readChild(): void {
    if (this.take('prose', PROSE)) return
    if (this.text[this.at] === '{') return this.enter('{')
    if (this.text[this.at + 1] !== '/') return this.enter('tag')
    this.open.pop()
    this.push('symbol', this.through('>', this.at))
    this.expectsOperand = false
  }

  private enter(nesting: Nesting): void {
    this.open.push(nesting)
    this.push('symbol', this.at + 1)
    this.expectsOperand = true
  }

  /** The position after the next `closer`. */
  private through(closer: string, from: number): number {
    const found = this.text.indexOf(closer, from)
    this.failed = found < 0
    return found < 0 ? this.text.length : found + closer.length
  }

  private match(pattern: RegExp): number {
    pattern.lastIndex = this.at
    return pattern.test(this.text) ? pattern.lastIndex : 0
  }

  private take(type: TokenType, pattern: RegExp): boolean {
    const end = this.match(pattern)
    if (end) this.push(type, end)
    return end > 0
  }

  private pushQuoted(type: TokenType, end: number): void {
    this.at++
    this.push(type, end)
    this.at++
  }

  private push(type: TokenType, end: number): void {
    this.tokens.push({ type, start: this.at, end })
    this.at = end
  }
}
