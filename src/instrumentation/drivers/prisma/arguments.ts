// Writes an operation's arguments without their values, and gives each value its role. A key is
// shown only if the schema or Prisma defines it: any other may be somebody's data.
import { hashValue } from '../../../sql/values.js'
import type { DataModel, Field, FieldSelection, Model } from './internals.js'

const MAX_DEPTH = 24
/** Keys and entries read of one operation. What lies beyond is one value. */
const MAX_STEPS = 2000

const words = (text: string): Set<string> => new Set(text.split(/\s+/))

const KEYWORDS =
  words(`where data create update select include omit orderBy cursor take skip distinct
  by having skipDuplicates limit relationLoadStrategy AND OR NOT equals not in notIn lt lte gt gte
  contains startsWith endsWith mode search has hasEvery hasSome isEmpty isSet some every none is isNot
  path string_contains string_starts_with string_ends_with array_contains array_starts_with
  array_ends_with set unset push increment decrement multiply divide connect connectOrCreate
  disconnect createMany updateMany deleteMany upsert delete sort nulls fields _relevance _count _sum
  _avg _min _max _all filter options pipeline command`)
const PAGING = words('take skip cursor limit orderBy')
const BOUNDS = words('lt lte gt gte')
const LISTS = words('in notIn hasSome hasEvery')
const DATA = words('data create update')
/** What these hold is named by Prisma, though a model may have a field called `data`. */
const NESTED_WRITES = words('createMany updateMany upsert connectOrCreate')
/** What these hold has keys of the app's choosing. */
const DOCUMENTS = words('filter options pipeline command')

export interface Value {
  role: 'item' | 'batch' | 'paging' | 'bound'
  field: string | undefined
  /** The operator, or `data` for a value that is written. */
  test: string | undefined
  value: unknown
  hash: number
}

interface Place extends Partial<Pick<Value, 'field' | 'test'>> {
  /** Whose fields may be keys here. Missing below a scalar field. */
  model: Model | undefined
  role: Value['role']
  /** Inside the filter of a JSON field, whose operators take any document. */
  isJson?: boolean
  /** Where no field can be a key. */
  takesKeywords?: boolean
  depth: number
}

type Entries = Record<string, unknown>

const isTagged = (value: object): value is { $type: string; value: unknown } => '$type' in value

/** As a row would hold it. */
function plainOf(value: unknown): unknown {
  if (typeof value !== 'object' || !value || !isTagged(value)) return value
  return value.$type === 'DateTime' ? new Date(String(value.value)) : value.value
}

const fieldsOf = new WeakMap<Model, Map<string, Field>>()

function fieldIn(model: Model | undefined, name: string): Field | undefined {
  if (!model) return undefined
  let fields = fieldsOf.get(model)
  if (!fields) fieldsOf.set(model, (fields = new Map(model.fields.map((one) => [one.name, one]))))
  return fields.get(name)
}

const braced = (parts: string[]): string => (parts.length > 0 ? `{ ${parts.join(', ')} }` : '{}')

/** So that the order in which the app wrote them makes no other shape. */
const keysOf = (entries: Entries): string[] =>
  Object.keys(entries).sort((a, b) => +(b === 'where') - +(a === 'where') || (a < b ? -1 : 1))

/** For one operation. */
export class ArgumentReader {
  /** Those of `where` first. */
  readonly values: Value[] = []
  hasRelations = false
  private steps = 0

  constructor(private readonly schema: DataModel) {}

  read(query: FieldSelection, model: Model | undefined, isAggregate: boolean): string {
    const text = this.selected(query, { model, role: 'item', depth: 0 }, isAggregate)
    return text === '{}' ? '' : text
  }

  private selected(query: FieldSelection, place: Place, isFlat: boolean): string {
    const { arguments: given = {}, selection = {} } = query
    const parts = this.entries(given, { ...place, takesKeywords: true })
    const [chosen, omitted]: [string[], string[]] = [[], []]
    for (const key of keysOf(selection)) {
      const inner = selection[key]
      const field = fieldIn(place.model, key)
      const name = field || KEYWORDS.has(key) ? key : '*'
      if (key.startsWith('$')) continue
      const model = field && inner ? this.modelOf(field) : place.model
      if (!inner) omitted.push(name)
      else if (typeof inner !== 'object') chosen.push(name)
      else {
        const text = this.selected(inner, { ...place, model }, !field)
        chosen.push(text === '{}' ? name : `${name}: ${text}`)
      }
    }
    // An aggregate names what it computes beside its arguments.
    if (isFlat) return braced([...parts, ...chosen])
    const hasAll = Boolean(selection.$scalars)
    if (chosen.length > 0) parts.push(`${hasAll ? 'include' : 'select'}: ${braced(chosen)}`)
    if (hasAll && omitted.length > 0) parts.push(`omit: ${braced(omitted)}`)
    return braced(parts)
  }

  private entries(given: Entries, place: Place): string[] {
    const parts = keysOf(given).map((key) => this.entry(key, given[key], place))
    return [...new Set(parts)]
  }

  private entry(key: string, value: unknown, outer: Place): string {
    const place = { ...outer, depth: outer.depth + 1, takesKeywords: NESTED_WRITES.has(key) }
    const field = outer.takesKeywords && KEYWORDS.has(key) ? undefined : fieldIn(outer.model, key)
    if (field) {
      place.model = this.modelOf(field)
      place.field = key
      place.isJson = field.type === 'Json'
      place.takesKeywords = place.test === 'data'
      const isDocument = place.isJson && place.test === 'data'
      return `${key}: ${isDocument ? this.take(value, place) : this.argument(value, place)}`
    }
    if (!KEYWORDS.has(key)) return this.unknownEntry(key, value, place)
    if (key === 'by' || key === 'distinct') {
      const names = [value].flat().map((name) => fieldIn(outer.model, String(name))?.name ?? '*')
      return `${key}: [${names.join(', ')}]`
    }

    if (key === 'where') place.test = undefined
    else if (DATA.has(key)) place.test = 'data'
    if (PAGING.has(key)) place.role = 'paging'
    else if (BOUNDS.has(key) && place.role === 'item')
      Object.assign(place, { role: 'bound', test: key })
    if (LISTS.has(key) && Array.isArray(value)) return `${key}: ${this.takeList(value, place)}`
    const isDocument = outer.isJson || DOCUMENTS.has(key)
    return `${key}: ${isDocument ? this.take(value, place) : this.argument(value, place)}`
  }

  /** A compound key, which the client's copy of the schema may not list, or else a mistake. */
  private unknownEntry(key: string, value: unknown, place: Place): string {
    const names = typeof value === 'object' && value ? Object.keys(value) : []
    const isCompound = names.length > 1 && names.every((name) => fieldIn(place.model, name))
    if (!isCompound) return `*: ${this.take([key, value], place)}`
    const sorted = (joined: string): string => joined.split('_').sort().join()
    const isJoined = sorted(key) === sorted(names.join('_'))
    return `${isJoined ? key : '*'}: ${this.argument(value, place)}`
  }

  private argument(value: unknown, place: Place): string {
    const isBeyond = place.depth > MAX_DEPTH || ++this.steps > MAX_STEPS
    if (typeof value !== 'object' || !value || isTagged(value) || isBeyond)
      return this.take(value, place)
    if (!Array.isArray(value)) return braced(this.entries(value as Entries, place))
    if (!place.model) return this.take(value, place)
    // Rows to write: their number and their optional fields make no other shape.
    return place.test === 'data' ? this.takeList(value, place) : this.alternatives(value, place)
  }

  /** Of `OR` and the like. Entries that are alike are a batch. */
  private alternatives(entries: unknown[], place: Place): string {
    const byText = new Map<string, Value[][]>()
    for (const [index, entry] of entries.entries()) {
      if (this.steps > MAX_STEPS) {
        this.take(entries.slice(index), { ...place, role: 'batch' })
        break
      }
      const from = this.values.length
      const text = this.argument(entry, { ...place, depth: place.depth + 1 })
      // One that the cap cut short has no shape of its own.
      const name = this.steps > MAX_STEPS && index > 0 ? [...byText.keys()].at(-1)! : text
      const alike = byText.get(name) ?? []
      byText.set(name, alike)
      alike.push(this.values.slice(from))
    }
    for (const alike of byText.values()) {
      for (const value of alike.length > 1 ? alike.flat() : [])
        if (value.role !== 'paging') value.role = 'batch'
    }
    return `[${[...byText.keys()].join(', ')}]`
  }

  private takeList(list: unknown[], place: Place): string {
    if (list.length === 1) this.take(list[0], place)
    else
      this.take(
        list,
        place.role === 'item' && list.length > 1 ? { ...place, role: 'batch' } : place,
      )
    return '[?]'
  }

  private take(given: unknown, { role, field, test }: Place): string {
    const value = plainOf(given)
    this.values.push({ role, field, test, value, hash: hashValue(value) })
    return '?'
  }

  private modelOf({ kind, type }: Field): Model | undefined {
    if (kind !== 'object') return undefined
    const related = this.schema.models?.[type]
    this.hasRelations ||= related !== undefined
    return related ?? this.schema.types?.[type]
  }
}
