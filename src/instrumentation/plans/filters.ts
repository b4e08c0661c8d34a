// Whether an index serves the conditions on one table, and if none does, which would. Where that is
// in doubt, they count as served.
import type { Table, TableColumn, TableIndex } from './catalog.js'
import type { Column, Condition } from './conditions.js'

const MAX_EQUALITIES = 3
/** Numbers, strings, dates, intervals and addresses. Booleans and enums are left out. */
const SELECTIVE_CATEGORIES = 'NSDTI'
const COARSE_NAME =
  /(^|_)(status|state|type|kind|role|locale|lang|language|visibility|level|priority|gender|currency|provider|active|enabled|deleted|published|archived)$|^(is|has)_/
const ID_NAME = /(^|_)id$/

const snake = (name: string): string => name.replace(/(?<=[a-z])[A-Z]/g, '_$&').toLowerCase()
export const isCoarse = ({ column }: Column): boolean => COARSE_NAME.test(snake(column))
const isId = ({ column }: Column): boolean => ID_NAME.test(snake(column))

export const columnOf = (table: Table, { column }: Column): TableColumn | undefined =>
  table.columns.find(({ name }) => name === column)

const namesIn = (expression: string): string[] =>
  expression.replace(/'(?:[^']|'')*'/g, '').match(/"(?:[^"]|"")+"|[\w$]+/g) ?? []

/** The keys by which an index can be entered. A B-tree needs its first, or else is read in full. */
function entriesOf(table: Table, { isBtree, keys }: TableIndex): string[] {
  if (!isBtree) return keys
  // Postgres 18 skips through a first key that has few values.
  const first = table.columns.find(({ quoted }) => quoted === keys[0])
  return keys.slice(0, first && /[BE]/.test(first.category) ? 2 : 1)
}

function hasIndex(table: Table, column: Column, isKey: (key: string, name: string) => boolean) {
  const name = columnOf(table, column)?.quoted
  return (
    name !== undefined &&
    table.indexes.some((index) => entriesOf(table, index).some((key) => isKey(key, name)))
  )
}

export function isIndexed(table: Table, column: Column): boolean {
  return hasIndex(table, column, (key, name) =>
    column.through
      ? key.startsWith(`${column.through}(`) && namesIn(key).includes(name)
      : key === name || key === `(${name}::text)`,
  )
}

/** Whether a plain index on it would narrow a search. */
export function isSelective(table: Table, column: Column): boolean {
  const found = columnOf(table, column)
  if (!found || found.isListed || found.isPartitionKey) return false
  if (column.isCast || column.through) return found.category === 'S'
  return SELECTIVE_CATEGORIES.includes(found.category) || ['uuid', 'bytea'].includes(found.type)
}

/** A plan without values uses no partial index, though the app's own plan may. */
function mayUsePartialIndex(table: Table, { mentions }: Condition): boolean {
  const names = mentions.map((column) => columnOf(table, column)?.quoted)
  return table.indexes.some(({ predicate }) =>
    namesIn(predicate ?? '').some((name) => names.includes(name)),
  )
}

export function isServed(table: Table, conditions: Condition[]): boolean {
  return conditions.some((condition) => {
    switch (condition.type) {
      case 'equal':
      case 'range':
        return isIndexed(table, condition.column) || mayUsePartialIndex(table, condition)
      case 'or':
        return condition.arms.every((arm) => isServed(table, arm))
      case 'other':
        return condition.mentions.some((column) =>
          hasIndex(table, column, (key, name) => namesIn(key).includes(name)),
        )
      default:
        return false
    }
  })
}

function keysFor(table: Table, conditions: Condition[]): Column[] {
  const columns = (type: 'equal' | 'range'): Column[] =>
    conditions.flatMap((one) =>
      one.type === type && isSelective(table, one.column) ? one.column : [],
    )
  const equal = columns('equal')
  const fine = equal.filter((column) => !isCoarse(column))
  const ordered = [...fine.filter(isId), ...fine.filter((column) => !isId(column))]
  // Nothing after a range narrows the search.
  const keys = [...ordered.slice(0, MAX_EQUALITIES), ...columns('range').slice(0, 1)]
  return (keys.length > 0 ? keys : equal.slice(0, 1)).filter(
    (key, at, all) => all.findIndex(({ column }) => column === key.column) === at,
  )
}

/** The keys of each index that conditions which are not served would need. */
export function indexesFor(table: Table, conditions: Condition[]): Column[][] {
  const keys = keysFor(table, conditions)
  if (keys.length > 0) return [keys]
  for (const condition of conditions) {
    if (condition.type !== 'or') continue
    const open = condition.arms.filter((arm) => !isServed(table, arm))
    const needed = open.map((arm) => keysFor(table, arm))
    // One arm that no index can serve makes it read the table anyway.
    if (needed.every((arm) => arm.length > 0)) return needed
  }
  return []
}
