import type { Shape, Statement } from '../../model/statement.js'

const READS = /^(SELECT|FIND|AGGREGATE)$/
const QUOTED = /"[^"]*"|`[^`]*`/g
const LIMIT = /\b(LIMIT(?! ALL\b)|FETCH|TOP)\b/i
/** Ids that are given as an array to join, or as both ends of a range. */
const GIVEN_IDS = /\bunnest ?\([$?]|\bid["`]? (BETWEEN\b|>=? ?[$?]\d* AND \S*\bid["`]? <)/i

/**
 * The limit of a lateral join, or of a subquery among the columns, is on the rows for each row.
 * Drizzle and Kysely load relations so.
 */
function withoutRelations(text: string): string {
  let depth = 0
  let isInColumns = /^\s*SELECT\b/i.test(text)
  return text.replace(/\bLATERAL ?\(|[()]|\w+/gi, (token) => {
    const wasInside = depth > 0
    if (token.endsWith('(') && (wasInside || isInColumns || token.length > 1)) depth++
    else if (token === ')' && wasInside) depth--
    else if (!wasInside && /^FROM$/i.test(token)) isInColumns = false
    return wasInside ? '' : token
  })
}

/** `limited` is set for an OFFSET too, which Prisma adds to every read. */
function hasLimit({ limited, text }: Shape): boolean {
  const isWholeSql = /^\W*(SELECT|WITH)\s/i.test(text) && !text.endsWith('…')
  if (!isWholeSql) return Boolean(limited)
  const words = text.replace(QUOTED, '_')
  return (
    LIMIT.test(withoutRelations(words)) || (Boolean(limited) && !/\b(OFFSET|LIMIT)\b/i.test(words))
  )
}

/** Whether nothing but the size of its table decides how many rows a read returns. */
export function isUnbounded(execution: { statement: Statement; parameters: unknown }): boolean {
  const { statement, parameters } = execution
  const { shape } = statement
  return (
    shape.kind === 'read' &&
    READS.test(shape.operation) &&
    shape.table !== undefined &&
    !shape.aggregate &&
    !hasLimit(shape) &&
    !GIVEN_IDS.test(shape.text) &&
    statement.fingerprint(parameters).batch === 0
  )
}
