// Writes a filter without its values, and notes what each value is for.
import type { Bound } from '../model/statement.js'
import { positionOf } from '../sql/positions.js'
import { shownPath, type Declared } from './names.js'
import { entriesOf, hashBson, isDocument } from './values.js'

const MAX_DEPTH = 8
/** Conditions that are written out of one command. The rest count as a batch. */
const MAX_CONDITIONS = 64
/** Of a list of alternatives, so many are compared. */
const COMPARED_BRANCHES = 8

const LOGICAL = /^\$(and|or|nor)$/
const BOUND = /^\$[gl]te?$/
/** Only these are shown: a request's body that is passed as a filter can name any other. */
const OPERATOR =
  /^\$(eq|ne|[gl]te?|n?in|all|not|exists|type|size|mod|regex|options|elemMatch|expr|text|where|jsonSchema|sampleRate|near(Sphere)?|(min|max)Distance|geo(Within|Intersects)|bits(All|Any)(Set|Clear))$/

export interface Value {
  /** A `paging` value picks neither an item nor a batch. */
  role: 'item' | 'batch' | 'paging'
  column: string | undefined
  hash: number
}

/** What the library that made a command knows of it. */
export interface Hints {
  declared?: Declared
  /** What its `$in` lists stand for, whatever their lengths: one document's references, or many's. */
  lists?: 'item' | 'batch'
}

export const braced = (parts: string[]): string =>
  parts.length > 0 ? `{ ${parts.join(', ')} }` : '{}'

/** The values of one command. They are hashed at once, since the app may go on to change them. */
export class Values {
  readonly found: Value[] = []
  readonly bounds: Bound[] = []
  private conditions = 0

  constructor(
    private readonly hints: Hints,
    /** Off while alternatives are compared, or each level of nesting would double the work. */
    private readonly findsLists = true,
  ) {}

  add(role: Value['role'], value: unknown, column?: string): string {
    this.found.push({ role, column, hash: hashBson(value) })
    return '?'
  }

  pathOf(key: string): string {
    return shownPath(key, this.hints.declared)
  }

  /** `within` is the array field of an `$elemMatch`. */
  filter(filter: unknown, depth = 0, within?: string): string {
    if (depth > MAX_DEPTH) return this.add('batch', filter)
    const parts: string[] = []
    for (const [key, value] of entriesOf(filter)) {
      if (this.conditions++ >= MAX_CONDITIONS) {
        this.add('batch', filter)
        return braced([...parts, '…'])
      }
      parts.push(this.entry(key, value, depth, within))
    }
    return braced(parts)
  }

  private entry(key: string, value: unknown, depth: number, within: string | undefined): string {
    if (key === '$comment') return '$comment: ?'
    if (LOGICAL.test(key) && Array.isArray(value))
      return `${key}: [${this.branches(key, value, depth + 1, within)}]`
    if (key.startsWith('$')) return this.operator(key, value, depth, within)

    const path = within ? `${within}.${key}` : key
    const column = this.pathOf(path)
    if (column !== path) this.add('item', path, column)
    const shown = within
      ? column.split('.').slice(within.split('.').length).join('.') || '*'
      : column
    return `${shown}: ${this.condition(value, depth, path)}`
  }

  private condition(value: unknown, depth: number, path: string): string {
    const hasOperators = isDocument(value) && Object.keys(value)[0]?.startsWith('$')
    if (hasOperators) return this.filter(value, depth + 1, path)
    this.add('item', value, this.pathOf(path))
    return value instanceof RegExp ? '/?/' : '?'
  }

  private operator(key: string, value: unknown, depth: number, path: string | undefined): string {
    const column = path && this.pathOf(path)
    if (!OPERATOR.test(key)) return `*: ${this.add('item', [key, value], column)}`
    if (path && (key === '$elemMatch' || key === '$not') && isDocument(value))
      return `${key}: ${this.filter(value, depth + 1, path)}`
    if (key === '$in' && Array.isArray(value)) {
      const role = value.length === 0 ? 'paging' : value.length === 1 ? 'item' : 'batch'
      this.add(this.hints.lists ?? role, value.length === 1 ? value[0] : value, column)
    } else if (column && BOUND.test(key)) this.bound(key, value, column)
    // A walk that leaves out what it has seen is a kind of paging.
    else this.add(/^\$(nin|minDistance)$/.test(key) ? 'paging' : 'item', value, column)
    return `${key}: ?`
  }

  private bound(key: string, value: unknown, column: string): void {
    this.add('paging', value, column)
    this.bounds.push({
      column,
      side: key.startsWith('$g') ? 'low' : 'high',
      inclusive: key.endsWith('e'),
      hash: this.found.at(-1)!.hash,
      position: positionOf(value),
      digits: typeof value === 'string' && /^\d+$/.test(value),
    })
  }

  /** Alternatives of one form are a list, as `$in` is, and its length is no part of the shape. */
  private branches(key: string, list: unknown[], depth: number, within?: string): string {
    if (this.findsLists && key === '$or' && list.length > 1) {
      const scratch = (branch: unknown): string =>
        new Values(this.hints, false).filter(branch, depth, within)
      const forms = new Set(list.slice(0, COMPARED_BRANCHES).map(scratch))
      if (forms.size === 1 || list.length > COMPARED_BRANCHES) {
        this.add('batch', list)
        return [...forms, '…'].join(', ')
      }
    }
    const shown = list.slice(0, MAX_CONDITIONS).map((branch) => this.filter(branch, depth, within))
    if (shown.length < list.length) this.add('batch', list)
    return shown.join(', ')
  }

  /** A keyset over two fields tests its first for equality too, and that picks no item. */
  inRole(role: Value['role']): Value[] {
    const isKeyset = ({ column, hash }: Value): boolean =>
      this.bounds.some((bound) => bound.column === column && bound.hash === hash)
    return this.found.filter((value) => value.role === role && !isKeyset(value))
  }
}
