import type { RangeFilter } from './bounds.js'
import { EQUALITY_OPERATORS, RANGE_OPERATORS, words } from './keywords.js'
import type { Token } from './tokens.js'
import {
  type Group,
  isName,
  isParenthesized,
  isSubquery,
  isValue,
  type Node,
  type Path,
  readPath,
  readRows,
  split,
  startsLimit,
} from './tree.js'

/**
 * - `item`: picks the thing that the statement is about.
 * - `paging`: moves through one result, or bounds a range.
 * - `batch`: is one of several entries of a list.
 * - `list`: is a whole list, so a batch or an item, depending on how many entries it holds.
 */
export type Role = 'item' | 'paging' | 'batch' | 'list'

/** The place of one literal or placeholder. */
export interface Slot {
  token: Token
  role: Role
  column: Path | undefined
  /** Whether it is in a WHERE clause. */
  filters: boolean
  /** Set in a LIMIT, FETCH or OFFSET clause. */
  limits?: 'count' | 'offset'
}

export interface Roles {
  slots: Slot[]
  /** The range filters whose values have the role `paging`. None in a keyset with a tie-break. */
  ranges: RangeFilter[]
}

export interface Traits {
  limited: boolean
  aggregate: boolean
  writes: boolean
}

type Context = Omit<Slot, 'token'>

const CLAUSES = words('SELECT FROM WHERE SET ON GROUP ORDER HAVING RETURNING UNION UPDATE')
const SEPARATORS = words(', AND OR WHEN THEN ELSE JOIN')
const LIST_FUNCTIONS = words(`
  ANY ALL SOME UNNEST JSON_EACH JSONB_EACH JSON_TABLE JSON_TO_RECORDSET JSONB_TO_RECORDSET
  JSON_POPULATE_RECORDSET JSONB_POPULATE_RECORDSET JSON_ARRAY_ELEMENTS JSONB_ARRAY_ELEMENTS
  JSON_ARRAY_ELEMENTS_TEXT JSONB_ARRAY_ELEMENTS_TEXT
`)
const SPLITTING_FUNCTIONS = words('STRING_TO_ARRAY STRING_TO_TABLE FIND_IN_SET')
const OTHER_COMPARISONS = words('IN IS LIKE ILIKE GLOB MATCH REGEXP @> <@ && ~')

/** Gives each value of a statement its role. */
export function rolesOf(nodes: Node[], traits: Traits, hiddenFrom: number): Roles {
  return new RoleFinder(traits, hiddenFrom).run(nodes)
}

class RoleFinder {
  private readonly slots: Slot[] = []
  private ranges: RangeFilter[] = []
  private readonly rangeColumns = new Set<string>()
  /** Each equality's column, and the range of the slots that it is compared with. */
  private readonly equalities: { column: string; from: number; to: number }[] = []

  constructor(
    private readonly traits: Traits,
    private readonly hiddenFrom: number,
  ) {}

  run(nodes: Node[]): Roles {
    this.visit(nodes, { role: 'item', column: undefined, filters: false })
    // The tie-break of a keyset: a < $1 OR (a = $1 AND id < $2).
    for (const { column, from, to } of this.equalities) {
      if (!this.traits.limited || !this.rangeColumns.has(column)) continue
      for (const slot of this.slots.slice(from, to)) slot.role = 'paging'
      if (to > from) this.ranges = []
    }
    return { slots: this.slots, ranges: this.ranges }
  }

  /** Cuts the nodes into terms, each with at most one comparison. */
  private visit(nodes: Node[], outer: Context): void {
    let context = outer
    let start = 0
    let inBetween = false
    for (let at = 0; at < nodes.length; at++) {
      const { keyword } = nodes[at]!
      if (keyword === 'BETWEEN' || (inBetween && keyword === 'AND')) {
        inBetween = keyword === 'BETWEEN'
        continue
      }
      const limits = startsLimit(nodes, at)
      const startsClause = CLAUSES.has(keyword) && nodes[at - 1]?.keyword !== 'DISTINCT'
      const startsRows = keyword === 'VALUES' && readRows(nodes, at).rows.length > 0
      if (!limits && !startsClause && !startsRows && !SEPARATORS.has(keyword)) continue
      this.visitTerm(nodes.slice(start, at), context)
      if (limits) context = { ...outer, role: 'paging', limits: limitOf(keyword) }
      else if (startsClause) context = { ...outer, filters: outer.filters || keyword === 'WHERE' }
      else if (startsRows) at = this.visitRows(nodes, at, outer) - 1
      start = at + 1
    }
    this.visitTerm(nodes.slice(start), context)
  }

  /** Returns the position after the rows. */
  private visitRows(nodes: Node[], at: number, context: Context): number {
    const { rows, end } = readRows(nodes, at)
    for (const row of rows) {
      if (rows.length > 1) this.visit(row.nodes, withRole(context, 'batch'))
      else this.visitRow(row, nodes[at - 1], context)
    }
    return end
  }

  /** Pairs the values of a row with a list of columns. */
  private visitRow(row: Group, columns: Node | undefined, context: Context): void {
    const names = isParenthesized(columns) ? split(columns.nodes, ',') : []
    for (const [index, entry] of split(row.nodes, ',').entries()) {
      this.visit(entry, { ...context, column: this.columnIn(names[index] ?? []) })
    }
  }

  private visitTerm(term: Node[], outer: Context): void {
    const at = term.findIndex(isComparison)
    if (at < 0) return this.visitOperands(term, outer)
    const operator = term[at]!.keyword
    const left = term.slice(0, at)
    const right = term.slice(at + 1)
    const leading = this.columnIn(left)
    const column = leading ?? this.columnIn(right)
    let context = { ...outer, column: column ?? outer.column }

    if (RANGE_OPERATORS.has(operator)) {
      if (column) this.rangeColumns.add(column.full)
      // An aggregate over a range, such as a count for each day, picks its item by that range.
      if (this.traits.limited || !this.traits.aggregate) context = withRole(context, 'paging')
      if (column && outer.filters && outer.role === 'item' && context.role === 'paging') {
        this.ranges.push({ column: column.full, leads: Boolean(leading), left, operator, right })
      }
    } else if (operator === 'IS' && right.at(-1)?.keyword === 'NULL' && isOptionalFilter(left)) {
      context = withRole(context, 'paging')
    }

    const from = this.slots.length
    const [row] = right
    const isRowEquality = operator === '=' && isParenthesized(left[0]) && right.length === 1
    this.visitOperands(left, context)
    if (isRowEquality && isParenthesized(row) && !isSubquery(row)) {
      this.visitRow(row, left[0], context)
    } else {
      this.visitOperands(term.slice(at), context)
    }
    if (column && outer.filters && EQUALITY_OPERATORS.has(operator)) {
      this.equalities.push({ column: column.full, from, to: this.slots.length })
    }
  }

  private visitOperands(nodes: Node[], context: Context): void {
    for (const [at, node] of nodes.entries()) {
      const before = nodes[at - 1]?.keyword ?? ''
      if (node.type === 'group') {
        const alias = nodes[nodes[at + 1]?.keyword === 'AS' ? at + 2 : at + 1]
        // Prisma looks up the row of a cursor in a subquery of this name.
        const isCursor = isName(alias) && alias.text.includes('order_cmp')
        this.visit(
          node.nodes,
          this.enter(node, before, isCursor ? withRole(context, 'paging') : context),
        )
      } else if (isValue(node)) {
        // mysql2 expands an array after IN or VALUES, and puts a name in the place of ??.
        const expands = before === 'IN' || before === 'VALUES'
        const role = node.text === '??' ? 'batch' : expands ? 'list' : context.role
        this.slots.push({ token: node, ...withRole(context, role) })
      }
    }
  }

  private enter(group: Group, before: string, context: Context): Context {
    if (isSubquery(group)) return { ...withRole(context, 'item'), column: undefined }
    if (group.keyword === 'CASE') {
      const isBulkUpdate =
        this.traits.writes &&
        split(group.nodes, 'WHEN').length > 2 &&
        !group.nodes.some((node) => RANGE_OPERATORS.has(node.keyword))
      return isBulkUpdate ? withRole(context, 'batch') : context
    }
    if (before === 'IN' || (before === 'ARRAY' && context.role === 'list')) {
      return withRole(context, group.nodes.some((node) => node.keyword === ',') ? 'batch' : 'list')
    }
    if (SPLITTING_FUNCTIONS.has(before)) return withRole(context, 'batch')
    return LIST_FUNCTIONS.has(before) ? withRole(context, 'list') : context
  }

  /** The first column of an expression. */
  private columnIn(nodes: Node[]): Path | undefined {
    for (let at = 0; at < nodes.length; at++) {
      const node = nodes[at]!
      if (node.type === 'group') {
        const column = isSubquery(node) ? undefined : this.columnIn(node.nodes)
        if (column) return column
      } else if (node.keyword === '::' || node.keyword === 'AS') {
        at++
      } else {
        const path = readPath(nodes, at, this.hiddenFrom)
        if (path && !isParenthesized(nodes[path.end])) return path
        if (path) at = path.end - 1
      }
    }
    return undefined
  }
}

/** All that is inside a paging value or a batch keeps that role. */
function withRole(context: Context, role: Role): Context {
  const isFinal = context.role === 'paging' || context.role === 'batch'
  return isFinal || context.role === role ? context : { ...context, role }
}

function limitOf(keyword: string): Slot['limits'] {
  return keyword === 'OFFSET' ? 'offset' : 'count'
}

function isComparison({ keyword }: Node): boolean {
  return (
    EQUALITY_OPERATORS.has(keyword) ||
    RANGE_OPERATORS.has(keyword) ||
    OTHER_COMPARISONS.has(keyword)
  )
}

/**
 * In `$1 IS NULL OR id > $1`, the first value only switches the real comparison on.
 * Prisma does the same with a subquery, for a cursor on a nullable column.
 */
function isOptionalFilter([first]: Node[]): boolean {
  return isValue(first) || isParenthesized(first) || first?.keyword === 'CAST'
}
