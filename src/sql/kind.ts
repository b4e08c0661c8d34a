import type { StatementKind } from '../model/statement.js'
import { words } from './keywords.js'
import type { Outline } from './outline.js'
import type { Node } from './tree.js'

const CONTROL_VERBS = words(`
  BEGIN START COMMIT END ROLLBACK ABORT SAVEPOINT RELEASE SET RESET SHOW DISCARD DEALLOCATE USE PRAGMA
  LISTEN UNLISTEN FETCH MOVE CLOSE
`)
const SESSION_FUNCTIONS = words(`
  VERSION SQLITE_VERSION CURRENT_SCHEMA CURRENT_DATABASE CURRENT_SETTING DATABASE CONNECTION_ID
  PG_BACKEND_PID PG_IS_IN_RECOVERY
`)
const CATALOG_TABLE = /^pg_(?:catalog\.|(?:type|range|enum|namespace|class|attribute)$)/i

const VOLATILE_FUNCTIONS = words(`
  NEXTVAL SETVAL CURRVAL LASTVAL RANDOM RANDOM_NORMAL RANDOMBLOB RAND GEN_RANDOM_BYTES NOW SYSDATE
  CURTIME CLOCK_TIMESTAMP STATEMENT_TIMESTAMP TRANSACTION_TIMESTAMP TIMEOFDAY UTC_TIMESTAMP SLEEP
  GET_LOCK RELEASE_LOCK PG_NOTIFY SET_CONFIG LAST_INSERT_ID LAST_INSERT_ROWID FOUND_ROWS ROW_COUNT
  CHANGES TXID_CURRENT PG_CURRENT_XACT_ID GEN_RANDOM_UUID UUID UUID_SHORT
`)
const VOLATILE_FAMILIES = /^(?:PG_SLEEP|PG_(?:TRY_)?ADVISORY_|UUID_GENERATE_|UUIDV\d)/
const CLOCK_FUNCTIONS = words('UNIX_TIMESTAMP UNIXEPOCH DATETIME JULIANDAY')
const VOLATILE_WORDS = words(`
  CURRENT_TIMESTAMP CURRENT_TIME LOCALTIME LOCALTIMESTAMP TABLESAMPLE INTO
`)
const LOCK_MODES = words('UPDATE SHARE NO KEY')

/** Without a table, a SELECT is a call, and only these are known to change nothing. */
export const PURE_FUNCTIONS = words(`
  CAST COALESCE NULLIF GREATEST LEAST LOWER UPPER LENGTH CONCAT ABS ROUND COUNT SUM MIN MAX AVG UNNEST
  GENERATE_SERIES TO_JSON TO_JSONB JSON_BUILD_OBJECT JSONB_BUILD_OBJECT JSON_OBJECT JSON_ARRAY
`)

export function kindOf(nodes: Node[], outline: Outline): StatementKind {
  const { operation, calls, tables } = outline
  if (outline.writes) return 'write'
  if (CONTROL_VERBS.has(operation)) return 'control'
  if (operation !== 'SELECT') return 'other'
  if (tables.length === 0) {
    if (calls.includes('SET_CONFIG') || isPing(nodes, calls)) return 'control'
    if (!calls.every((call) => PURE_FUNCTIONS.has(call))) return 'other'
  } else if (tables.every((table) => CATALOG_TABLE.test(table.full))) {
    return 'control'
  }
  return calls.some(isVolatileFunction) || contains(nodes, isVolatile) ? 'other' : 'read'
}

function isPing(nodes: Node[], calls: string[]): boolean {
  if (calls.length > 0) return calls.every((call) => SESSION_FUNCTIONS.has(call))
  return !contains(nodes, (node) => node.type === 'placeholder' || node.keyword === 'INTO')
}

function isVolatileFunction(name: string): boolean {
  return VOLATILE_FUNCTIONS.has(name) || VOLATILE_FAMILIES.test(name)
}

function isVolatile(node: Node, next: Node | undefined): boolean {
  if (node.type === 'literal') return node.text.length === 5 && node.text.toLowerCase() === "'now'"
  if (node.type !== 'word') return false
  if (node.keyword === 'FOR') return LOCK_MODES.has(next?.keyword ?? '')
  if (node.keyword === 'LOCK') return next?.keyword === 'IN'
  if (CLOCK_FUNCTIONS.has(node.keyword)) return next?.type === 'group' && next.nodes.length === 0
  return VOLATILE_WORDS.has(node.keyword) || node.text.startsWith('@')
}

function contains(nodes: Node[], test: (node: Node, next: Node | undefined) => boolean): boolean {
  return nodes.some((node, at) =>
    node.type === 'group' ? contains(node.nodes, test) : test(node, nodes[at + 1]),
  )
}
