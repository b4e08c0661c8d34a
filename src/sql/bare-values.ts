// Statements about sessions and accounts take their values without quotes: SET ROLE james.
import { words } from './keywords.js'
import type { Token } from './tokens.js'

const SESSION_VERBS = words(`
  SET PRAGMA USE ATTACH DETACH LISTEN UNLISTEN NOTIFY SAVEPOINT RELEASE ROLLBACK REASSIGN
`)
const DEFINITION_VERBS = words('CREATE ALTER DROP RENAME')
/** Apps name these after their users and tenants. */
const OWNED_OBJECTS = words('ROLE USER GROUP DATABASE SCHEMA SYSTEM OWNED')
const SCOPES = words('SET LOCAL SESSION GLOBAL PERSIST PERSIST_ONLY')
const SYNTAX = words(`
  ALL AND AS AUTHORIZATION BY BYPASSRLS CASCADE CHAIN CHARACTER CHARACTERISTICS CHARSET COLLATE
  COMMITTED CONNECTION CONSTRAINTS CREATEDB CREATEROLE DATABASE DEFAULT DEFERRABLE DEFERRED ENCODING
  ENCRYPTED EXISTS FOR FROM GLOBAL GRANT GRANTS GROUP IDENTIFIED IF IMMEDIATE IN INHERIT INTERVAL
  ISOLATION KEY LEVEL LIKE LIMIT LOCAL LOGIN NAMES NO NOINHERIT NOLOGIN NONE NOSUPERUSER NOT ON ONLY
  OPTION OWNED OWNER PASSWORD READ RENAME REPEATABLE REPLICATION RESET RESTRICT ROLE SAVEPOINT SCHEMA
  SERIALIZABLE SESSION SET SNAPSHOT SUPERUSER SYSTEM TEMPLATE TIME TO TRANSACTION UNCOMMITTED UNTIL
  USER VALID WHERE WITH WORK WRITE ZONE
`)
/** Choices that the database offers, which say nothing about anyone. */
const SWITCHES = words(`
  ON OFF DEFAULT NONE WAL DELETE TRUNCATE PERSIST MEMORY NORMAL FULL EXTRA EXCLUSIVE INCREMENTAL
`)
const SCHEMA_PRAGMA = /^(table_|index_|foreign_key_)/i

/** The words and quoted names of one statement that stand for values. */
export function bareValuesIn(tokens: Token[]): Token[] {
  const values: Token[] = []
  const verb = tokens[0]?.keyword
  let at = firstValueAt(tokens)
  let isAssigned = false
  for (; at < tokens.length; at++) {
    const token = tokens[at]!
    const before = tokens[at - 1]!
    if (token.keyword === 'SELECT' && before.keyword === '(') break
    const isNamePlace =
      (verb === 'PRAGMA' && at === 1) ||
      (!isAssigned && SCOPES.has(before.keyword)) ||
      (verb === 'SET' && before.keyword === ',')
    const end = isNamePlace ? endOfName(tokens, at) : at
    const next = tokens[end]?.keyword ?? ''
    if (end > at && (verb === 'PRAGMA' || next === '=' || next === 'TO' || next === ':')) {
      if (verb === 'PRAGMA' && SCHEMA_PRAGMA.test(tokens[end - 1]!.text)) break
      isAssigned = true
      at = end
    } else if (mayBeValue(token, before) && !(isAssigned ? SWITCHES : SYNTAX).has(token.keyword)) {
      values.push(token)
    }
  }
  return values
}

function firstValueAt(tokens: Token[]): number {
  const verb = tokens[0]?.keyword ?? ''
  const after = (test: (keyword: string, at: number) => boolean): number =>
    tokens.findIndex(({ keyword }, at) => test(keyword, at)) + 1 || Infinity

  if (SESSION_VERBS.has(verb)) return 1
  if (verb === 'SHOW') return after((word) => word === 'FOR' || word === 'FROM' || word === 'IN')
  if (verb === 'GRANT' || verb === 'REVOKE') {
    // Without ON, what is granted is a role.
    if (!tokens.some(({ keyword }) => keyword === 'ON')) return 1
    return after((word) => word === 'TO' || word === 'FROM' || OWNED_OBJECTS.has(word))
  }
  if (!DEFINITION_VERBS.has(verb)) return Infinity
  if (OWNED_OBJECTS.has(tokens[1]?.keyword ?? '')) return 2
  return after((word, at) => word === 'TO' && tokens[at - 1]?.keyword === 'OWNER')
}

/** The position after a setting's name, such as `app.user`. */
function endOfName(tokens: Token[], start: number): number {
  if (tokens[start]!.type === 'symbol' || tokens[start]!.type === 'literal') return start
  let end = start + 1
  while (tokens[end]?.keyword === '.' && end - start < 8) end += 2
  return Math.min(end, tokens.length)
}

function mayBeValue({ type, text, start }: Token, before: Token): boolean {
  // The host in james@example reads as a named placeholder.
  if (type === 'placeholder')
    return text[0] === '@' && before.end === start && before.type !== 'symbol'
  return type === 'word' || type === 'name'
}
