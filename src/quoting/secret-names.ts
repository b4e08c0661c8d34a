const MAX_NAME_LENGTH = 64

/** Wherever it stands in a name, unless the last word says that this is only about it. */
const SECRET_WORD = /(password|passwd|passphrase|secret|credential)s?( |$)/
const SECRET_ENDING =
  /((^| )((pg|db)?(pass|pwd)|pw|key|auth|authorization|cookie|salt|pin|otp|jwt|bearer|hmac)|token|(api|access|private)key|(api|access|auth|private|signing) ?(key|token)s)$/
const QUALIFIER =
  /( (value|hash|hex|base|string|header|default|fallback|dev|test|live|prod|old|new))+$/
const ABOUT_IT =
  /^(is|has|get|generate|show|hide|forgot|max|min|total) | (label|error|message|placeholder|hint|title|name|type|field|input|path|route|page|file|url|length|schema|form|required|regex|pattern|ref|id|at)s?$/
/** Keys that look something up, and open nothing. */
const LOOKUP_KEY =
  /(^| )(cache|query|mutation|sort|foreign|row|column|(local|session) storage|object|translation|label|name|id|field|accessor|route|param|segment|meta|tab|active|selected|item|group|prop|property|state|path|type) key$/
/** Alone they are options of libraries. In a longer name, or in capitals, they are services' keys. */
const LOOKUP_OPTION = /^(storage|data|primary|event)(Key|_key)$/
/** Beside one of these, even a `query key` opens something. */
const OF_A_SERVICE = /(^| )(azure|aws|secret|encryption|signing) /

/** `DB_PASSWORD_2` and `dbPassword` both give `db password`. */
function wordsOf(name: string): string {
  return name
    .slice(-MAX_NAME_LENGTH)
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^a-z]+/g, ' ')
    .trim()
}

/** Whether what a variable, property, header or parameter of this name holds is likely a secret. */
export function isSecretName(name: string): boolean {
  if (!/pass|pw|secret|cred|key|auth|cookie|salt|pin|otp|jwt|bearer|hmac|token/i.test(name)) {
    return false
  }
  const words = wordsOf(name)
  if (ABOUT_IT.test(words) || LOOKUP_OPTION.test(name)) return false
  if (LOOKUP_KEY.test(words)) return OF_A_SERVICE.test(words)
  return SECRET_WORD.test(words) || SECRET_ENDING.test(words.replace(QUALIFIER, ''))
}
