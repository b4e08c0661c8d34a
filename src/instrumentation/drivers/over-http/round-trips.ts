import type { Statement } from '../../../model/statement.js'
import { hashValue } from '../../../sql/values.js'
import { batched } from '../http/exchange.js'

/** The statement, which is an exact repeat of another only if their `marks` are equal too. */
export function distinguished(statement: Statement, marks: unknown): Statement {
  const mark = hashValue(marks)
  return {
    shape: statement.shape,
    reach: statement.reach,
    range: statement.range,
    fingerprint(parameters) {
      const fingerprint = statement.fingerprint(parameters)
      return { ...fingerprint, all: hashValue([fingerprint.all, mark]) }
    },
    items: (parameters) => statement.items(parameters),
  }
}

/**
 * The statements of one round trip. Where a shape comes twice, the app is batching, and nothing in
 * it is a loop or a duplicate. Otherwise it may be one turn of a loop of round trips.
 */
export function sentTogether(statements: Statement[]): Statement[] {
  const keys = new Set(statements.map(({ shape }) => shape.key))
  if (keys.size === statements.length) return statements
  return statements.map((statement, place) => distinguished(batched(statement), place))
}
