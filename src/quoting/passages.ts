// Reads from the tokens around each piece of text what the code does with it.
import { isSecretName } from './secret-names.js'
import type { Span } from './spans.js'
import type { Token } from './tokens.js'

/** A comment, or one string: all parts of a template, and of strings that are joined with `+`. */
export interface Passage {
  parts: Span[]
  type: 'string' | 'comment' | 'prose'
  /** The name that it is assigned to or compared with, if that is a secret's. */
  secretOf?: string
  /** The function that it is passed to, or its tag. */
  callee?: string
}

/** What is known inside one pair of brackets. */
interface Level {
  opener: string
  callee?: string
  /** A secret's name that holds for all inside the brackets. */
  inherited?: string
  /** One that holds from the second argument on, as in `env('NAME', 'default')`. */
  deferred?: string
  /** One that each `case` is compared with. */
  switched?: string
  /** One that holds until the expression ends. */
  secretOf?: string
  isComparison?: boolean
  /** The string that a `+` would extend. */
  joined?: Passage
  template?: Passage
}

const OPERATOR = /^(={1,3}|!==?|<>|i?like)$/i
const COMPARISON = /^[=!]==?$/
const ASSIGNMENT = /^(:|\+?=|(\?\?|\|\|)=?)$/
const ENDS_EXPRESSION = /^(,|;|=>|<\/?.*|\/>|const|let|var|return|if|export|function|throw)$/
const TAKES_SECRET = /^(sign|verify|createHmac|createCipheriv|(hash|compare)(Sync)?|Sequelize)$/
/** Their first argument says where to find a value, or describes it. */
const TAKES_NAME =
  /^(get|read|load|find|fetch|require|import|create(?!Secret)|generate|use(?!State))|^(has|env|config|describe|header|headers|cookies?|t|text|varchar|char|string|min|max|regex|split|replace|join|slice|substring|startsWith|endsWith|includes|toString|digest|randomBytes|Symbol|for)$|Env(Var)?$/
const SQL_VERB = /^(SELECT|INSERT|UPDATE|DELETE|WITH|select|insert|update|delete) /
const MAX_LOOKAHEAD = 12

export function passagesIn(text: string, allTokens: Token[]): Passage[] {
  const passages: Passage[] = []
  const tokens = allTokens.filter(({ type, start, end }) => {
    if (type === 'comment') passages.push({ type, parts: [[start, end]] })
    return type !== 'comment'
  })
  const outer: Level[] = []
  let level: Level = { opener: '' }
  let closed: Level | undefined

  const textAt = (at: number): string => text.slice(tokens[at]?.start ?? 0, tokens[at]?.end ?? 0)
  const codeAt = (at: number): string =>
    tokens[at]?.type === 'name' || tokens[at]?.type === 'symbol' ? textAt(at) : ''

  /** The name that ends at `at`, as in `password`, `env['PASSWORD']!` and `get('password')`. */
  function secretAt(at: number): string | undefined {
    // As in `password.trim()`.
    if (codeAt(at - 1) === '(' && codeAt(at) === ')' && /^(trim|to[A-Z])/.test(codeAt(at - 2)))
      at -= 4
    const last = at
    while (last - at < 3 && /^[)\]!?]$/.test(codeAt(at))) at--
    const name = textAt(at)
    const isName =
      tokens[at]?.type === 'name' || (tokens[at]?.type === 'string' && !/\s/.test(name))
    return isName && isSecretName(name) ? name : undefined
  }

  /** As in `'…' === request.password`. */
  function secretAfter(at: number): string | undefined {
    if (!COMPARISON.test(codeAt(at + 1))) return undefined
    for (let next = at + 2; next < at + MAX_LOOKAHEAD; next++) {
      if (tokens[next]?.type === 'symbol' && !/^(\??\.|[([])$/.test(codeAt(next))) break
      if (secretAt(next)) return textAt(next)
    }
    return undefined
  }

  /** The name before `at`, past type arguments as in sql<Row[]>`…`. */
  function calleeBefore(at: number): string | undefined {
    let before = at - 1
    if (codeAt(before) === '>') {
      while (at - before < 8 * MAX_LOOKAHEAD && codeAt(before--) !== '<');
    }
    // Unlike `knex.raw`, `String.raw` says nothing about SQL.
    if (codeAt(before - 2) === 'String' && codeAt(before) === 'raw') return undefined
    return tokens[before]?.type === 'name' ? textAt(before) : undefined
  }

  function secretHere(at: number): string | undefined {
    const isTested = COMPARISON.test(codeAt(at - 1)) && !level.isComparison
    const isKey = level.opener === '{' && codeAt(at + 1) === ':' && /^[{,]$/.test(codeAt(at - 1))
    return isTested || isKey ? undefined : (level.secretOf ?? level.inherited)
  }

  function open(opener: string, at: number): void {
    const current = level.secretOf ?? level.inherited
    const isAfterOperand = /^[)\]]$|^\?\.$/.test(codeAt(at - 1)) || tokens[at - 1]?.type === 'name'
    const callee = opener === '(' ? calleeBefore(at) : undefined
    let inherited = current
    if (callee && TAKES_NAME.test(callee)) inherited = undefined
    else if (callee && (TAKES_SECRET.test(callee) || isSetter(callee))) inherited = callee
    else if (opener === '[' && isAfterOperand) inherited = undefined
    else if (
      opener === '{' &&
      !isAttribute(at - 1) &&
      !/(secret|password|key|token)s$/i.test(current ?? '')
    ) {
      inherited = undefined
    }
    outer.push(level)
    const deferred = callee && !inherited ? current : undefined
    const switched = opener === '{' && closed?.callee === 'switch' ? secretAt(at - 1) : undefined
    level = { opener, callee, inherited, deferred, switched }
  }

  /** Whether the `=` at `at` touches both sides, as in JSX. */
  function isAttribute(at: number): boolean {
    const { start = 0 } = tokens[at] ?? {}
    return codeAt(at) === '=' && tokens[at - 1]?.end === start && /["'{]/.test(text[start + 1]!)
  }

  function secretAssignedAt(at: number): string | undefined {
    const name = codeAt(at - 1)
    // React's `key`, and that of a menu's item, open nothing.
    const isItem =
      codeAt(at) === ':' && codeAt(at + 2) === ',' && /^(label|name|title)$/.test(codeAt(at + 3))
    if (name === 'key' && (isAttribute(at) || isItem)) return undefined
    // As in { key: 'x-api-key', value: '…' }.
    const isPair = name === 'value' && codeAt(at - 2) === ',' && tokens[at - 3]?.type === 'string'
    return secretAt(isPair ? at - 3 : at - 1)
  }

  function readCode(code: string, at: number): void {
    if (/^(\$?\{|[([])$/.test(code)) return open(code, at)
    if (/^[)\]}]$/.test(code)) {
      closed = level
      level = outer.pop() ?? level
    } else if (code === 'case') {
      level.secretOf = level.switched
      level.isComparison = true
      level.joined = undefined
    } else if (COMPARISON.test(code) || ASSIGNMENT.test(code)) {
      const name = secretAssignedAt(at)
      if (name || level.isComparison || isAttribute(at)) {
        level.secretOf = name
        level.isComparison = name !== undefined && COMPARISON.test(code)
      }
      level.joined = undefined
    } else if (ENDS_EXPRESSION.test(code) || (level.isComparison && /^(&&|\?)$/.test(code))) {
      // As in headers.set('authorization', '…').
      const isPair =
        codeAt(at + 2) !== ',' &&
        code === ',' &&
        tokens[at - 1]?.type === 'string' &&
        /^[([]$/.test(codeAt(at - 2))
      // As in where('password', '==', '…').
      const isFilter =
        code === ',' &&
        codeAt(at - 4) === '(' &&
        tokens[at - 3]?.type === 'string' &&
        tokens[at - 1]?.type === 'string' &&
        OPERATOR.test(text.slice(tokens[at - 1]!.start, tokens[at - 1]!.end))
      const named = isPair ? secretAt(at - 1) : isFilter ? secretAt(at - 3) : undefined
      level.secretOf = named ?? level.deferred
      level.isComparison = false
      if (!listsSql()) level.joined = undefined
    }
  }

  /** Whether an array holds the lines of a statement. */
  function listsSql(): boolean {
    const [start] = level.joined?.parts[0] ?? []
    return (
      level.opener === '[' && start !== undefined && SQL_VERB.test(text.slice(start, start + 8))
    )
  }

  /** Without semicolons, a statement ends where a line starts with a name after an operand. */
  function startsStatement(at: number): boolean {
    const previous = tokens[at - 1]
    if (!previous || (previous.type === 'symbol' && !/^[)\]}!]$/.test(codeAt(at - 1)))) return false
    return text.slice(previous.end, tokens[at]!.start).includes('\n')
  }

  for (const [at, { type, start, end }] of tokens.entries()) {
    const parts: Span[] = [[start, end]]
    if (type === 'name' || type === 'symbol') {
      readCode(type === 'name' && startsStatement(at) ? ';' : textAt(at), at)
    } else if (type === 'continuation') {
      level = outer.pop() ?? level
      level.template?.parts.push([start, end])
    } else if (type === 'string') {
      const joined = codeAt(at - 1) === '+' || listsSql() ? level.joined : undefined
      const secretOf = secretHere(at) ?? secretAfter(at)
      const callee = calleeBefore(at) ?? level.callee
      if (joined) joined.parts.push([start, end])
      else passages.push((level.joined = { type, parts, secretOf, callee }))
      level.template = level.joined
    } else if (type !== 'number') {
      passages.push({ type: 'prose', parts })
    } else if (end - start >= 4 && level.secretOf && !/s$/i.test(level.secretOf)) {
      passages.push({ type: 'string', parts, secretOf: secretHere(at) })
    }
  }
  return passages
}

function isSetter(callee: string): boolean {
  return /^(set|with|hash|check|verify|compare|auth$)/.test(callee) && isSecretName(callee)
}
