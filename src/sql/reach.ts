import type { Reach, StatementKind } from '../model/statement.js'
import { detach } from './detach.js'
import { words } from './keywords.js'
import { PURE_FUNCTIONS } from './kind.js'
import type { Outline } from './outline.js'
import { isParenthesized, type Node, type Path } from './tree.js'

/** Beside the pure ones: built-in functions that touch no table, and syntax that looks like a call. */
const BUILT_IN = words(`
  NOW CLOCK_TIMESTAMP GEN_RANDOM_UUID UUID UUID_GENERATE_V4 RANDOM RAND NEXTVAL UNIXEPOCH DATETIME DATE
  STRFTIME EXTRACT DATE_TRUNC DATE_PART TO_CHAR TO_TIMESTAMP CURRENT_TIMESTAMP TRIM SUBSTRING SUBSTR
  REPLACE LEFT RIGHT FLOOR CEIL IF IFNULL MD5 BOOL_AND BOOL_OR ARRAY_AGG STRING_AGG GROUP_CONCAT
  ROW_NUMBER RANK DENSE_RANK LAG LEAD ROW_TO_JSON JSON JSON_AGG JSONB_AGG JSON_ARRAYAGG JSON_GROUP_ARRAY
  JSON_BUILD_ARRAY JSONB_BUILD_ARRAY JSON_EXTRACT JSONB_SET TO_TSVECTOR TO_TSQUERY PLAINTO_TSQUERY
  CONFLICT FILTER MATERIALIZED
`)
const SESSION_VERBS = words('SET RESET USE DISCARD ROLLBACK ABORT')
const VIEW_NAME = /^(?:v|vw|view)_|(?:view|_v|_vw)$/

/** `isWhole` is false when a part of the statement was not read, or not understood. */
export function reachOf(
  nodes: Node[],
  outline: Outline,
  kind: StatementKind,
  isWhole: boolean,
): Reach {
  const { operation, calls } = outline
  if (kind === 'control') {
    return SESSION_VERBS.has(operation) || calls.includes('SET_CONFIG') ? 'session' : []
  }
  const isPlain = isWhole && calls.every((call) => PURE_FUNCTIONS.has(call) || BUILT_IN.has(call))
  if (kind === 'other') return isPlain && operation === 'SELECT' ? [] : 'unknown'
  const names = namesOf(kind === 'write' ? outline.written : outline.tables)
  const isKnown = isPlain && names.length > 0 && !names.some((name) => VIEW_NAME.test(name))
  return isKnown && !reachesFurther(nodes) ? names : 'unknown'
}

/** Without schema or case, so that two spellings of one table never pass for two tables. */
function namesOf(paths: Path[]): string[] {
  return [...new Set(paths.map(({ name }) => name.toLowerCase()))].map(detach)
}

/** A row that is deleted or replaced can take rows of any table with it, by a foreign key. */
function reachesFurther(nodes: Node[]): boolean {
  return nodes.some((node, at) => {
    if (node.type === 'group') return reachesFurther(node.nodes)
    const { keyword, text } = node
    if (keyword === 'REPLACE') return !isParenthesized(nodes[at + 1])
    // The last three name a table in a way that an outline does not follow.
    return (
      keyword === 'DELETE' || keyword === 'TABLE' || keyword === 'STRAIGHT_JOIN' || text === '??'
    )
  })
}

/** Of several statements in one text. */
export function jointReach(parts: { kind: StatementKind; reach: Reach }[]): Reach {
  if (parts.length === 1) return parts[0]!.reach
  const reaches = parts.map(({ reach }) => reach)
  if (reaches.every((reach) => Array.isArray(reach))) return reaches.flat()
  return parts.every(({ kind }) => kind === 'control') ? 'session' : 'unknown'
}
