// Finds credentials in any text. Every repetition is bounded or starts at a word's edge, which keeps
// the time linear.
import { isSecretName } from './secret-names.js'
import type { Span } from './spans.js'

/** Stands in a passage for the code between two of its parts. */
export const HOLE = '\0'

/** What is masked is the group, or else the whole match. */
const PATTERNS = [
  // A password may hold a / or an @ that nobody escaped. The port of a web address is none.
  /:\/\/([^\s/:]{0,128}:(?!(?<=https?:\/\/[^\s/]{0,129})[\d\0]+\/)[^\s'"`]{1,256}|[^\s/'"`]{1,256})@/dg,
  /(?<![\w.:/@-])(?!(?:npm|jsr|mailto|workspace|git):)([\w.-]{1,64}:[^\s@/:'"`]{1,128})@[a-z\0]/dgi,
  /(?<![\w.%+-]|:\/\/[^\s/]{0,256})[\w.%+-]{1,64}@[a-z][a-z\d-]{0,62}(?:\.[a-z\d-]{1,63}){0,8}\.[a-z]{2,24}\b/dgi,
  /-----BEGIN [A-Z ]{1,40}-----([^]*?)(?:-----END|$)/dg,
  /(?<![\w-])eyJ[\w-]{8,}(?:\.[\w-]*){0,4}/dg,
  /(?<![\w-])(?:[srp]k_(?:live|test)_|whsec_|gh[pousr]_|github_pat_|glpat-|xox[a-z]-|xapp-|sk-(?:proj|ant|or|live|test)-|sb_secret_|shp(?:at|ss|ca)_|vercel_blob_rw_|GOCSPX-|ya29\.|SG\.|sntry[su]_|dop_v1_|pscale_(?:pw|tkn)_)([\w.-]{4,})/dg,
  /(?<![\w-])(?:sk-|re_|hf_|npm_|npg_|sbp_|gsk_|xai-|key-|AIza)(?=[\w-]{0,64}[\dA-Z])([\w-]{12,})/dg,
  /\b(?:AKIA|ASIA)([A-Z\d]{12,})/dg,
  /\b(?:Bearer|Basic) (?![A-Z]?[a-z]+\b(?![\w=+/-]))([\w.~+/=-]{4,})/dg,
  /^Bearer (?!token$)(\S+)$/dg,
  /(?:hooks\.slack\.com\/\w{1,16}|discord(?:app)?\.com\/api\/webhooks)\/([\w/\0-]+)/dg,
]

const NAME = /(?<![\w$-])[\w$-]{2,64}(?![\w$-])/g
const SECRET_PARAMETER = /^(sig|code|session|sid|.*signature)$/i
const OPERATOR =
  /["'\]]{0,2}[ \t]{0,8}(={1,3}(?!>)|!==?|:|\?\?|\|\||(?:is|was):? |(?<=[ \t]))[ \t]{0,8}/y
const VALUE =
  /"([^"\n]*)|'([^'\n]*)|`([^`\n]*)|\{([^}\n]*)|(?<=;[ \w]{2,16}=)([^;\n]+)|(?:(?:Bearer|Basic) )?([^\s&;'"`]+)/dy
const REST_OF_LINE = /.*/y
const QUOTED = /(['"`])(.*?)(?:\1|$)/dg
const CODE =
  /^(process\.env|import\.meta|env\.|\$|<|(string|number|boolean|true|false|null|undefined|await|new)\b)/
const RUN = /[\w+/=-]{16,}/g
const WORD = /[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+/g

const ENCODER = /^(btoa|from|encode)$|base64/i
const LOGIN = /^([\w.@+\0-]*):(?!\/\/)(.*)$/

type Kind = 'text' | 'comment' | 'query'

/** `user:password` on its way into a Basic header. A key may stand for the user, with no password. */
export function isEncodedLogin(text: string, callee = ''): boolean {
  const [, user = '', password = ''] = (ENCODER.test(callee) && LOGIN.exec(text)) || []
  return /[^\0]/.test(password || user)
}

export function credentialsIn(text: string, kind: Kind = 'text'): Span[] {
  const spans = [...namedValuesIn(text, kind), ...randomRunsIn(text)]
  for (const pattern of PATTERNS) {
    pattern.lastIndex = 0
    for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
      spans.push(match.indices![1] ?? match.indices![0]!)
    }
  }
  return spans
}

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at
  return pattern.exec(text)
}

/** `?token=…`, `Password=…;`, `"secret": "…"`, `--password …`, and in a comment `the password is …`. */
function* namedValuesIn(text: string, kind: Kind): Generator<Span> {
  const isComment = kind === 'comment'
  let readTo = 0
  let lineEnd = 0
  for (const { 0: name, index } of text.matchAll(NAME)) {
    if (index < readTo) continue
    const isParameter = /[?&]/.test(text[index - 1] ?? '') && SECRET_PARAMETER.test(name)
    if (!isParameter && !isSecretName(name)) continue
    const [gap, operator = ''] = matchAt(OPERATOR, text, index + name.length) ?? []
    if (gap === undefined) continue
    const at = index + name.length + gap.length
    const isSign = /[=:?|]/.test(operator)
    if (isComment && isSign && at >= lineEnd) {
      // Code that was commented out, with its secret anywhere in the expression.
      const rest = matchAt(REST_OF_LINE, text, at)![0]
      lineEnd = at + rest.length
      for (const { indices } of rest.matchAll(QUOTED))
        yield [at + indices![2]![0], at + indices![2]![1]]
    }
    const match = matchAt(VALUE, text, at)
    if (!match) continue
    readTo = at + match[0].length
    const span = match.indices!.findLast(Boolean)!
    const value = text.slice(...span)
    const isQuoted = /^["'`{]/.test(match[0])
    const isOdd = /^[^\s-]{6,}$/.test(value) && /\d/.test(value) && /[a-z]/i.test(value)
    const endsPhrase = /^[\n\r;&'"]?$/.test(text[readTo] ?? '')
    let isValue = isOdd || name.startsWith('--') || (isQuoted && operator !== '')
    if (operator === ':') isValue ||= isComment || endsPhrase
    else if (isSign) isValue = true
    // In `WHERE token = ?` or `a.key = b.key`, what has no quotes is no value.
    if (kind === 'query' && !isQuoted) isValue = isOdd && !/[.(:@]/.test(value)
    if (isValue && (isQuoted || !CODE.test(value))) yield span
    // What is no value may be the next name, as in "secret key: …".
    else if (value.length < 64) readTo = at
  }
}

function* randomRunsIn(text: string): Generator<Span> {
  for (const { 0: run, index } of text.matchAll(RUN)) {
    // What leads up to a token, such as `com/services/`, stays.
    const lead = /^(?:[a-z]{0,24}[/_-]|[A-Za-z]{1,24}=){0,16}/.exec(run)![0].length
    if (isRandom(run.slice(lead))) {
      yield [index + lead, index + run.length]
      continue
    }
    for (const part of run.matchAll(/[a-z\d]{16,}|[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/gi)) {
      if (isRandom(part[0])) yield [index + part.index, index + part.index + part[0].length]
    }
  }
}

/** Names are made of words. Random text changes between cases and digits every two or three characters. */
function isRandom(text: string): boolean {
  if (text.length < 16) return false
  if (/^[\da-f-]{24,}$/i.test(text) && /\d/.test(text) && /[a-f]/i.test(text)) return true
  if (/^(?:[a-z\d]+|[A-Z\d]+)$/.test(text)) {
    const vowels = text.replace(/[^aeiou]/gi, '').length
    if (text.split(/\d+/).length > 3 || vowels < text.length / 4) return /[a-z]/i.test(text)
  }
  let characters = 0
  let changes = 0
  let end = -1
  let inWords = 0
  for (const { 0: word, index } of text.matchAll(WORD)) {
    if (index === end) changes++
    end = index + word.length
    characters += word.length
    if (word.length > 2 && /[aeiouy]/i.test(word) && !/[^aeiouy]{4}/i.test(word))
      inWords += word.length
  }
  const rate = changes / characters
  return characters >= 16 && rate > 0.15 && inWords / characters < rate + 0.3
}
