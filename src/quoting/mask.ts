import { credentialsIn, HOLE, isEncodedLogin } from './credentials.js'
import { passagesIn, type Passage } from './passages.js'
import { MASK, withMasks, type Span } from './spans.js'
import { isSql, sqlLiteralsIn } from './sql-literals.js'
import { tokenize } from './tokens.js'

const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t' }
/** What stands beside a secret's name and is none: an option, a type, a path. */
const NO_SECRET =
  /^(true|false|include|omit|same-origin|utf-?8|hex|base64(url)?|sha\d+|[HRE]S\d{3}|string|number|object|function|undefined|\.{0,2}\/[a-z/[\]-]*)$/
/** A keyboard's key, or a header's name in next.config. */
const PLAIN_KEY =
  /^(.|Enter|Escape|Tab|Backspace|Delete|Home|End|(Arrow|Page)[A-Z][a-z]+|[A-Z][A-Za-z]*(-[A-Z][A-Za-z]*)+)$/
const ENTRY_NAME = /^(key|(redis|kv|lock|limit|rateLimit|user|session|idempotency)Key)$/
/** An entry's name, put together at run time: `user:${id}:orders`, `'orders-' + id`. */
const ENTRY_KEY = /^(?=.*[:/_-](\0|$))[a-z]+[:/_-]([a-z:/._\0-]|(?<=v)\d)*$/i
const QUERY = /^\s*(select|insert|update|delete|with)\s/i
const MODULE_CALLEE = /^(from|import|require)$/

/**
 * The source with its credentials, token-like strings and SQL literals masked, and every line in its
 * place. Undefined where strings cannot be told from code.
 */
export function maskSource(source: string, file: string): string | undefined {
  if (file.endsWith('.mdx')) return undefined
  const tokens = tokenize(source, !/\.[cm]?ts$/.test(file))
  if (!tokens) return undefined
  return withMasks(
    source,
    passagesIn(source, tokens).flatMap((passage) => secretsOf(passage, source)),
  )
}

/** For an expression that a message quotes. */
export function maskCode(code: string): string {
  return maskSource(code, 'code.tsx') ?? MASK
}

/** For text that is no code, such as a message. */
export function maskText(text: string): string {
  return withMasks(text, credentialsIn(text))
}

function secretsOf(passage: Passage, source: string): Span[] {
  const { type, secretOf, callee } = passage
  if (
    MODULE_CALLEE.test(callee ?? '') &&
    /^[.@][\w./@[\]()-]*$/.test(source.slice(...passage.parts[0]!))
  ) {
    return []
  }
  const { text, places } = read(passage, source)
  const isStatement = type === 'string' && isSql(text, callee)
  const isQuery = isStatement && QUERY.test(text)
  const spans = [
    ...credentialsIn(text, type === 'comment' ? type : isQuery ? 'query' : 'text'),
    ...sqlLiteralsIn(text, callee, type === 'string'),
  ]
  if (isEncodedLogin(text, callee) || (secretOf && !isStatement && !isHarmless(text, secretOf))) {
    spans.push([/^(Bearer|Basic|Token) /i.exec(text)?.[0].length ?? 0, text.length])
  }

  const isSecret = new Uint8Array(spans.length > 0 ? text.length : 0)
  let filled = 0
  for (const [start, end] of spans.sort((a, b) => a[0] - b[0])) {
    isSecret.fill(1, Math.max(start, filled), end)
    filled = Math.max(filled, end)
  }
  const found: Span[] = []
  for (const [at, secret] of isSecret.entries()) {
    const start = places[at]!
    if (!secret || start < 0) continue
    const end = start + (type === 'string' && source[start] === '\\' ? 2 : 1)
    if (found.at(-1)?.[1] === start) found.at(-1)![1] = end
    else found.push([start, end])
  }
  // Between two `${}`, punctuation alone gives nothing away.
  return found.filter(
    (span) => passage.parts.length === 1 || /[\p{L}\d]/u.test(source.slice(...span)),
  )
}

function isHarmless(text: string, name: string): boolean {
  return (
    NO_SECRET.test(text) ||
    (name === 'key' && PLAIN_KEY.test(text)) ||
    (ENTRY_NAME.test(name) && ENTRY_KEY.test(text))
  )
}

/** A passage as the program sees it, and where in the source each of its characters is. */
function read({ parts, type }: Passage, source: string): { text: string; places: number[] } {
  let text = ''
  const places: number[] = []
  for (const [index, [start, end]] of parts.entries()) {
    if (index > 0) {
      text += HOLE
      places.push(-1)
    }
    for (let at = start; at < end; at++) {
      places.push(at)
      const isEscape = type === 'string' && source[at] === '\\' && at + 1 < end
      text += isEscape ? (ESCAPES[source[++at]!] ?? source[at]) : source[at]
    }
  }
  return { text, places }
}
