// Flattens a plan into what it reads and on which conditions. The order in which it joins them is
// chosen for today's few rows, and says little of a million.
import { conditionsOf, type Condition } from './conditions.js'

const CONDITIONS = [
  'Index Cond',
  'Recheck Cond',
  'TID Cond',
  'Filter',
  'Join Filter',
  'Hash Cond',
  'Merge Cond',
] as const

/** A node of `EXPLAIN (VERBOSE, FORMAT JSON)`. */
export interface PlanNode extends Partial<Record<(typeof CONDITIONS)[number], string>> {
  'Node Type': string
  'Parent Relationship'?: string
  'Join Type'?: string
  Strategy?: string
  Schema?: string
  'Relation Name'?: string
  Alias?: string
  Plans?: PlanNode[]
}

/** Where a node lies. Each path grows by a step on the way down, so an outer one is a prefix. */
export interface Place {
  /** Steps into the optional side of a join, or a subquery: neither narrows what lies outside. */
  side: string
  /** Steps into what is computed as a whole, such as a total: no join outside narrows it. */
  block: string
  /** A LIMIT stops it early. */
  isLimited: boolean
}

export interface Scan extends Place {
  alias: string
  relation?: { schema: string; name: string }
  /** It yields few rows by nature, as a list of values does, or a row's address. */
  isFew: boolean
  /** How this plan reads it: by an index's condition, or from end to end for want of a better way. */
  access?: 'index' | 'sequential'
}

export interface Flat {
  scans: Scan[]
  conditions: (Condition & { block: string })[]
}

const WHOLES = /^(Limit|Aggregate|Group|WindowAgg|SetOp)$/

function isOptional({ 'Join Type': join = '' }: PlanNode, child: PlanNode): boolean {
  const role = child['Parent Relationship']
  if (/^Right( Anti)?$/.test(join)) return role === 'Outer'
  return join === 'Full' || (/^(Left|Anti)$/.test(join) && role === 'Inner')
}

function accessOf(node: PlanNode): Scan['access'] {
  if (node['Index Cond'] ?? node['Recheck Cond']) return 'index'
  return node['Node Type'] === 'Seq Scan' ? 'sequential' : undefined
}

export function flatten(root: PlanNode): Flat {
  const flat: Flat = { scans: [], conditions: [] }
  let steps = 0

  function visit(node: PlanNode, place: Place): void {
    const { 'Node Type': type, Alias: alias, Schema: schema, 'Relation Name': name } = node
    if (alias && type !== 'ModifyTable') {
      const isFew =
        /^(Function|Values|Tid|WorkTable) Scan$/.test(type) ||
        (type === 'Subquery Scan' && node.Plans?.[0]?.['Node Type'] === 'Limit')
      const relation = schema && name ? { schema, name } : undefined
      flat.scans.push({ ...place, alias, relation, isFew, access: accessOf(node) })
    }
    for (const text of CONDITIONS.flatMap((field) => node[field] ?? []))
      for (const one of conditionsOf(text)) flat.conditions.push({ ...one, block: place.block })

    const readsAll = type === 'Sort' || (type === 'Aggregate' && node.Strategy !== 'Sorted')
    for (const child of node.Plans ?? []) {
      // Its conditions are those of the heap scan above it.
      if (child['Node Type'].startsWith('Bitmap') && !child.Alias) continue
      const step = `${++steps}/`
      const isSubquery = /^(Sub|Init)Plan$/.test(child['Parent Relationship'] ?? '')
      visit(child, {
        side: place.side + (isSubquery || isOptional(node, child) ? step : ''),
        block: place.block + (isSubquery || WHOLES.test(type) ? step : ''),
        isLimited: !isSubquery && (type === 'Limit' || (place.isLimited && !readsAll)),
      })
    }
  }

  visit(root, { side: '', block: '', isLimited: false })
  return flat
}
