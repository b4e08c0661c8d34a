import { tokenize } from '../sql/tokens.js'
import { HOLE } from './credentials.js'
import type { Span } from './spans.js'

const SQL_CALLEE =
  /sql|^\$?(query|execute)(raw(unsafe)?)?$|^(prepare|unsafe|pragma|literal|raw|(and|or)?(where|having))$|[a-z]raw$/i
const NAME = String.raw`[\w."\x60$\0[\]]{1,128}`
const GAP = String.raw`\s{1,64}`
/** A column, perhaps inside a function, with a cast or a JSON path. */
const OPERAND = String.raw`\({0,4}${NAME}(\([^;]{0,128}?\)|\))?(::\w{1,32}|\s?->>?\s?'\w{1,64}'){0,4}`
const TEXT = String.raw`(\w{1,32}\(|date |timestamp |[en])?'`
const TEST = String.raw`${OPERAND}(\s{0,64}([<>!]?=|<>?|@?>|!?~\*?)\s{0,64}${TEXT}| (not )?((i?like|between|similar to) ${TEXT}|in\s{0,64}\(\s{0,64}['\d]))`
const TABLE = String.raw`${NAME}( (as )?\w{1,32})?`
const anyOf = (start: string, patterns: string[]): RegExp =>
  new RegExp(`${start}(${patterns.join('|').replaceAll(' ', GAP)})`, 'i')

const STATEMENT_IN_CAPITALS =
  /\b(SELECT\s|INSERT\s+(INTO|OR|IGNORE)\b|(REPLACE|MERGE)\s+INTO\b|UPDATE\s+\S{1,128}\s+SET\b|DELETE\s+FROM\b|(CREATE|ALTER|DROP)\s+[A-Z]{4}|(PRAGMA|ATTACH|WHERE|HAVING)\s|VALUES\s*\()/
const START_IN_CAPITALS = /^\s*(SET|WITH|CALL|EXEC|GRANT|COPY|USE|NOTIFY|LISTEN|AND|OR|LIMIT|DO)\s/
/** Sentences start with a capital, so few start like this. */
const START_IN_LOWER_CASE =
  /^\s*(select\s[^]*?\sfrom\s|call \w+\(|set (local |session )?(role |[\w.]+\s*=)|order by |(left |inner )?join \S+( \w+)? on )/
/** In any case, so each needs more than a sentence such as "Select a row from the list" has. */
const STATEMENT = anyOf(String.raw`\b`, [
  String.raw`select (distinct )?(\*|'|${NAME}\(|${NAME}(,\s{0,64}${NAME}){0,64} from ${NAME}(\s{0,64}(;|$)| (\w{1,32} )?(where|join|limit|order|group)\b))`,
  String.raw`(insert( ignore| or \w{1,8})?|replace) into ${TABLE}\s{0,64}(\(|values|select)`,
  String.raw`update ${TABLE} set ${NAME}\s{0,64}=`,
  String.raw`delete from ${TABLE} where\b`,
  String.raw`with ${NAME} as \(`,
  String.raw`(create|alter) (table (if not exists )?${NAME}\s{0,64}(\(|add|alter)|(user|role) \S{1,128} (with|password|identified|login)\b)`,
  String.raw`(where|and|or|having|set|when) (not )?${TEST}`,
  String.raw`where ${NAME}\s{0,64}[=<>]{1,2}\s{0,64}[\d$?\0"]`,
  String.raw`pragma \w{1,32}\s{0,64}[=(]`,
])
/** A condition, an assignment or a row, which the code joins to a statement later. */
const FRAGMENT = anyOf(String.raw`^[\s,]{0,64}(not\s)?`, [
  TEST,
  String.raw`${OPERAND} ([<>!]?=|<>?|>|between) (\$?\d|\?)`,
  String.raw`(values\s{0,64})?\(((\$?\d{1,20}|[?\0]),\s{0,64}){0,32}'`,
])
const VERB =
  /^(\s|\(|--.*\n|\/\*[^*]*\*\/){0,256}(select|insert|update|delete|with|replace|merge|call|exec|create|alter|set|show|pragma)\s/i
const CLAUSE = /\s(from|into|set|where)\s|\w\(|[=*]/i
/** Postgres needs quotes around such a column, and few strings look like one. */
const CAMEL_CASE = /^"[a-z]+[A-Z][a-zA-Z]*"$/

/** Where the SQL in a string or comment starts, or -1. */
function startOfSql(text: string, callee: string | undefined): number {
  // `query` also takes GraphQL.
  if (callee && SQL_CALLEE.test(callee) && !/^\s*((query|mutation)\b|\{)/.test(text)) return 0
  if (START_IN_CAPITALS.test(text) || START_IN_LOWER_CASE.test(text) || FRAGMENT.test(text))
    return 0
  const starts = [text.search(STATEMENT_IN_CAPITALS), text.search(STATEMENT)]
  return starts.includes(-1) ? Math.max(...starts) : Math.min(...starts)
}

/** Whether `text` is SQL beyond doubt, and no passphrase that starts like it or goes to `raw()`. */
export function isSql(text: string, callee: string | undefined): boolean {
  if (startOfSql(text, callee) < 0) return false
  const isSent = SQL_CALLEE.test(callee ?? '')
  if (VERB.test(text)) return isSent || CLAUSE.test(text)
  return isSent && /\s([<>!]?=|[<>]|in|is|i?like)\s+([$?\0'(]|null|not null)/i.test(text)
}

/** The strings, numbers and comments of the SQL in `text`, if it holds any. */
export function sqlLiteralsIn(text: string, callee: string | undefined, isString: boolean): Span[] {
  // What `sql.lit('…')` is given is a value, and no statement.
  if (callee === 'lit') return [[0, text.length]]
  const start = startOfSql(text, callee)
  if (start < 0) return []
  // A string is SQL from its start, though it may have been recognised by a later clause.
  const from = isString ? 0 : start
  const sql = text.slice(from).replaceAll(HOLE, '?')
  const scan = tokenize(sql, /\$\d|::|#>/.test(sql) ? 'postgres' : 'other')
  const readTo = Math.min(scan.hiddenFrom, scan.end)
  const spans: Span[] = [[readTo, sql.length]]
  let at = 0
  const maskComments = (to: number): void => {
    const gap = sql.slice(at, to)
    const first = gap.search(/\S/)
    if (first >= 0) spans.push([at + first + 2, at + gap.trimEnd().replace(/\*\/$/, '').length])
  }
  for (const { type, start, end, text, concealed } of scan.tokens) {
    if (end > readTo) break
    maskComments(start)
    at = end
    const isValue = type === 'literal' ? !/^(true|false)$/i.test(text) : concealed
    if (!isValue || CAMEL_CASE.test(text)) continue
    const quote = Number(/^['"]/.test(text))
    spans.push([start + quote, end - quote])
  }
  maskComments(readTo)
  return spans.map(([start, end]) => [from + start, from + end])
}
