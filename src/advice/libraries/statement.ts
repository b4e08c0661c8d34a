// The batch form of a statement, for where the user's code is close to its SQL.
import type { CallGroup } from '../../model/call.js'
import type { BatchForm, Repeat } from '../batch-form.js'
import { soleCondition } from '../sole-condition.js'
import { keywordsOf, needsWholeConditions, takesList, takesRange } from '../statement-traits.js'
import type { Phrases } from './phrases.js'

const INSERT_CLAUSES =
  /\b(ON CONFLICT|ON DUPLICATE KEY UPDATE|RETURNING|(?<=INSERT )(IGNORE|OR \w+))\b/g

const inOne = (how: string): BatchForm => ({ how, becomes: 1 })

function insertAdvice(call: CallGroup, phrases: Phrases): string {
  const words = keywordsOf(call)
  if (/\bSELECT\b/.test(words) && !/\bVALUES\b/.test(words))
    return 'make its SELECT cover all items at once, and keep the rest of the statement.'
  const clauses = [...new Set(words.match(INSERT_CLAUSES))].join(' and ')
  const newRow = words.includes('DO UPDATE')
    ? (phrases.upsert ?? 'Let the update read each new row from `excluded`')
    : 'Let the update read each new row from `VALUES(column)`'
  const update = /\b(DO|KEY) UPDATE\b/.test(words) ? ` ${newRow}, and send each key only once.` : ''
  return `collect the rows and give them all to this same ${call.operation} (${phrases.rows}). Keep ${clauses ? `its ${clauses}` : 'the rest of it'}.${update}`
}

export function statementForm({ call, mayJoin }: Repeat, phrases: Phrases): BatchForm {
  const { table, operation, varyingColumn } = call
  const words = keywordsOf(call)
  const skips = /\bOFFSET [$?:@]|\bLIMIT [^\s,)]+ ?,/.test(words)
  const isCut = skips || /\b(LIMIT|FETCH)\b/.test(words)
  const key = varyingColumn ?? 'the key'
  const sole = soleCondition(call)
  const isWhole = needsWholeConditions(call)
  const inWords = (column: string): string =>
    isWhole
      ? "keep each item's conditions together, and join the items with OR, or as a list of values"
      : `match ${column} against a list (${phrases.list}), and keep any other conditions`
  const quoted = sole && phrases.many(sole)
  const many = quoted ?? inWords(key)

  if (table && (operation === 'INSERT' || operation === 'REPLACE'))
    return inOne(insertAdvice(call, phrases))
  if (takesList(call) && !isWhole && !isCut && !call.aggregate)
    return inOne(
      `collect the ids first: this statement takes a list, but gets one ${key} at a time.`,
    )
  if (table && operation === 'UPDATE' && !isCut) {
    // The column that varies may be one that it sets.
    return inOne(
      `update ${table} once for all rows: ${quoted ?? inWords('the key')}. Where each row gets its own value, or a key comes up twice, ${phrases.ownValues}.`,
    )
  }
  if (table && operation === 'DELETE' && !isCut && !takesRange(call))
    return inOne(`delete from ${table} once for all rows: ${many}.`)
  if (!table || operation !== 'SELECT')
    return inOne('pass all items to one statement, as an array or a list, and keep the rest of it.')
  if (takesRange(call)) {
    return inOne(
      `read ${table} once for all ranges: join it to a list of their bounds, or read the span that covers them and split it in code. Keep any other conditions.`,
    )
  }
  if (isWhole && (call.aggregate || skips || (isCut && (call.ordered || call.rows > call.count))))
    return inOne(
      `read ${table} once for all items: put their values in a list, and run this statement for each of its rows, in a subquery or a LATERAL join.`,
    )
  if (call.aggregate) {
    const grouped = sole ? ` with ${phrases.group(sole)}` : `, and group by ${key} too`
    return inOne(
      `aggregate ${table} once for all rows: ${many}${grouped}. Select ${key} too; an item with no rows has no result.`,
    )
  }
  if (skips || (isCut && (call.ordered || call.rows > call.count))) {
    const kept = skips
      ? 'its conditions and its order, and apply its offset and any limit to each parent'
      : 'its conditions and its order'
    const join = mayJoin ? phrases.join.replace('a JOIN', 'a LATERAL join') : 'a LATERAL join'
    return inOne(
      `load the ${skips ? 'wanted' : 'first'} rows of ${table} for every parent at once (${join}), or number them with ROW_NUMBER(), partitioned by ${key}. Keep ${kept}.`,
    )
  }
  const order = call.ordered ? ', in the same order' : ''
  const joined = mayJoin ? `with that query (${phrases.join}), or ` : ''
  return {
    how: `load ${table} ${joined}once for all rows: ${many}${isCut ? ', with no limit on the whole' : order}.`,
    becomes: 1,
    joinsParent: mayJoin,
  }
}
