// The names by which a query is recognised. `scan` and the loader share them. The config loads this
// file, so it must not import the parser.

const CLIENTS = '[\\w$]{0,60}[pP]risma[\\w$]{0,60}|db|tx|trx|database'
const FINDS = 'find(?:Many|(?:First|Unique)(?:OrThrow)?)'
const MODEL_METHODS = 'count|aggregate|groupBy|create|upsert|(?:update|delete)(?:Many)?'
const BUILDERS = 'select|insert|update|delete|selectFrom|insertInto|updateTable|deleteFrom'
const VERBS = 'select|insert|update|delete|with'

const oneOf = (names: string, flags?: string): RegExp => new RegExp(`^(?:${names})$`, flags)

export const CLIENT = oneOf(CLIENTS, 'i')
export const ONLY_ORMS = oneOf(FINDS)

const DOT = '\\s*[?!]?\\.\\s*'
const ANY_CLIENT = `(?:${CLIENTS}|knex|kysely|drizzle|orm|client)`
const BULK_METHODS = 'createMany|(?:create|update)ManyAndReturn'
const CLIENT_METHODS = 'selectDistinct(?:On)?|from|table|with|raw|execute|batch|\\$count'
const PAYLOAD_METHODS = '(?:find|count|create|update|delete)(?:ByID|Global|Versions|Distinct)?'

/**
 * How a query begins whose library sends it later, when its builder has left the stack. A call of
 * pg or mysql2 is none of these: its stack is taken at once.
 */
const DEFERRED = [
  `[\\w$]+${DOT}${FINDS}`,
  `${ANY_CLIENT}${DOT}(?:\\w+${DOT}(?:${MODEL_METHODS}|${BULK_METHODS})|${BUILDERS}|${CLIENT_METHODS})`,
  `[\\w$]+${DOT}\\$(?:(?:query|execute)Raw(?:Unsafe|Typed)?|transaction)`,
  `(?:knex|db|trx)(?=\\s*(?:<[^(]{1,80}>)?\\(\\s*['"\`{])`,
  `(?:sql|tx|db)(?=\\s*(?:<[^\`]{1,200}>)?\`\\s*(?:${VERBS}|${VERBS.toUpperCase()})\\b)`,
  `sql${DOT}unsafe`,
  `supabase\\w{0,20}${DOT}(?:from|rpc|schema)`,
  `payload${DOT}${PAYLOAD_METHODS}`,
  `[\\w$]+${DOT}send(?=\\(\\s*(?:new\\s+\\w+Command|command)\\b)`,
  `Promise${DOT}all(?:Settled)?`,
].join('|')

/** The source of an expression for the beginning of such a query, up to its first arguments. */
export const DEFERRED_START = `\\b(?:${DEFERRED})(?=\\s*[(<\`])`

/** Matches the text of any file in which one may go unawaited, and few others. */
export const UNAWAITED_HINT = new RegExp(
  `${DEFERRED_START}(?<!\\bawait\\s+[\\w$]+(?:${DOT}[\\w$]+)*)`,
)
