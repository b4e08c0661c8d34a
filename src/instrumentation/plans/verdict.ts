// Follows a statement from the tables that it filters, along its joins, and notes each step that no
// index serves.
import type { MissingIndex, PlanFacts } from '../../model/plan.js'
import { isAppTable, type Table } from './catalog.js'
import type { Column, Condition } from './conditions.js'
import { columnOf, indexesFor, isCoarse, isIndexed, isSelective, isServed } from './filters.js'
import type { Flat, Scan } from './scans.js'

interface Source extends Scan {
  table: Table | undefined
  filters: Condition[]
  /** The joins by which the rows of another source lead to its own. */
  joins: { from: Source; fromColumn: Column; column: Column }[]
  /** How many of its rows are wanted, once that is known. */
  wanted?: 'few' | 'all'
}

function sourcesOf({ scans, conditions }: Flat, tables: Table[]): Source[] {
  const sources = scans.map((scan): Source => {
    const { schema, name } = scan.relation ?? {}
    const table = tables.find((one) => one.schema === schema && one.name === name)
    return { ...scan, table, filters: [], joins: [] }
  })
  function named({ alias }: Column): Source[] {
    const same = sources.filter((source) => source.alias === alias)
    // Above its partitions, a table goes by their alias without the number.
    return same.length > 0
      ? same
      : sources.filter((one) => one.alias.replace(/_\d+$/, '') === alias)
  }

  function join(column: Column, fromColumn: Column, block: string): void {
    for (const to of named(column)) {
      for (const from of named(fromColumn)) {
        if (from === to) continue
        // A subquery that is run again for each outer row takes that row's column as a parameter.
        if (to.block.startsWith(block) && !from.block.startsWith(block))
          to.filters.push({ type: 'equal', column, mentions: [column] })
        else if (to.side.startsWith(from.side) && (to.block === block || to.block === from.block))
          to.joins.push({ from, fromColumn, column })
      }
    }
  }

  for (const condition of conditions) {
    if (condition.type === 'join') {
      const [left, right] = condition.sides
      join(left, right, condition.block)
      join(right, left, condition.block)
      continue
    }
    const aliases = new Set(condition.mentions.map(({ alias }) => alias))
    for (const alias of aliases) {
      const mentions = condition.mentions.filter((column) => column.alias === alias)
      const isForeign = aliases.size > 1 && condition.type !== 'negative'
      for (const source of named(mentions[0]!))
        source.filters.push(isForeign ? { type: 'other', mentions } : condition)
    }
  }
  return sources
}

function describe(table: Table, columns: Column[], need: MissingIndex['need']): MissingIndex {
  const { schema, name, quoted } = table.root
  const keys = columns.map((key) => {
    const column = columnOf(table, key)!.quoted
    return key.through ? `${key.through}(${column})` : column
  })
  return {
    schema: schema === 'public' ? undefined : schema,
    table: name,
    keys: columns.map(({ column, through }) => ({ column, through })),
    need,
    sql: { table: quoted, keys },
    isCoarse: columns.every(isCoarse) || undefined,
  }
}

export function verdictOn(flat: Flat, tables: Table[]): PlanFacts {
  const sources = sourcesOf(flat, tables)
  const missing = new Map<string, MissingIndex>()
  const scanned = new Set<string>()
  let hasDoubt = false

  function lacks(source: Source, indexes: Column[][], need: MissingIndex['need']): boolean {
    const { table } = source
    if (!table || indexes.length === 0) return false
    source.wanted = indexes.flat().every(isCoarse) ? 'all' : 'few'
    hasDoubt = true
    if (!isAppTable(table)) return true
    scanned.add(table.root.name)
    for (const index of indexes.map((keys) => describe(table, keys, need)))
      missing.set(JSON.stringify(index.sql), index)
    return true
  }

  function isReached(source: Source, wanted: 'few' | 'all'): boolean {
    const { table, filters, joins, isFew } = source
    const isFiltered = wanted === 'few' && (isFew || (table && isServed(table, filters)))
    const isJoined = joins.some(
      ({ from, column }) => from.wanted === wanted && table && isIndexed(table, column),
    )
    if (isFiltered || isJoined) source.wanted = wanted
    return source.wanted !== undefined
  }

  function lacksJoin(source: Source, wanted: 'few' | 'all'): boolean {
    const { table, joins, side } = source
    const join = joins.find(({ from, fromColumn, column }) => {
      if (from.wanted !== wanted || !table || !isSelective(table, column)) return false
      if (wanted === 'few' || (from.isLimited && from.side !== side)) return true
      // Two whole tables are best joined by a hash, or from the side that has no index.
      return from.table !== undefined && from.side === side && !isIndexed(from.table, fromColumn)
    })
    return join !== undefined && lacks(source, [[join.column]], 'join')
  }

  function noteScan({ table, isLimited }: Source): void {
    hasDoubt ||= table !== undefined
    if (table && isAppTable(table) && !isLimited) scanned.add(table.root.name)
  }

  function readInFull(source: Source): boolean {
    source.wanted = 'all'
    noteScan(source)
    return true
  }

  // Each turn settles one source, by the first of these that applies to any.
  const ways: ((source: Source) => boolean)[] = [
    (source) => isReached(source, 'few'),
    (source) => lacksJoin(source, 'few'),
    (source) =>
      lacks(source, source.table ? indexesFor(source.table, source.filters) : [], 'filter'),
    (source) => isReached(source, 'all'),
    (source) => lacksJoin(source, 'all'),
    readInFull,
  ]
  for (let open = sources; open.length > 0; open = open.filter(({ wanted }) => !wanted))
    ways.some((way) => open.some(way))

  // What was given the benefit of the doubt above is not called indexed here.
  const read = sources.filter(({ table }) => table)
  const [only] = read.length === 1 ? read : []
  const hasPartial = only?.table!.indexes.some(({ predicate }) => predicate)
  if (only?.access === 'sequential' && !hasPartial) noteScan(only)
  return {
    missing: [...missing.values()],
    scanned: [...scanned],
    isIndexed: !hasDoubt && read.length > 0 && read.every(({ access }) => access === 'index'),
  }
}
