import { conditionOf, type Condition } from './filters.js'

/** They shape a result or a write, also an embedded table's, and pick no item. */
const OPTION = /^(?:select|columns|on_conflict|apikey|(?:.+\.)?(?:order|limit|offset))$/

/** A query string, sorted into what PostgREST takes it for. */
export interface Query {
  parameters: URLSearchParams
  conditions: Condition[]
  /** A function's arguments. For a table they are mistakes. */
  others: [name: string, value: string][]
}

export function readQuery(parameters: URLSearchParams): Query {
  const query: Query = { parameters, conditions: [], others: [] }
  for (const [key, value] of parameters) {
    if (OPTION.test(key)) continue
    const condition = conditionOf(key, value)
    if (condition) query.conditions.push(condition)
    else query.others.push([key, value])
  }
  return query
}
