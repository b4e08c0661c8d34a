// Sorts the values of a request's body into those that pick an item, those that list a batch, and
// those that do neither. Nothing here is printed but the name of an id.
import { hashValue } from '../sql/values.js'
import { Hash } from '../text/hash.js'

const MAX_DEPTH = 8
const MAX_VALUES = 64

const PAGING =
  /^(p|page.*|.*page|.*cursor.*|.*offset|skip|limit|first|last.*|start.*|end|since.*|until|.*after|.*before|next.*|continuation.*|.*marker|bookmark|max_?id|scroll.*|pit|(sync|resume|pagination)_?token|exclusive_?start.*|.*iterator|(from|to|end)_?(block|date|time)|(part|chunk|batch)_?(id|number|index)?)$/i
/** An email has these too, so they page only as numbers or dates. */
const RANGE = /^(from|to|[gl]te?)$/i
/** What a retry or a poll sends anew. */
const PER_ATTEMPT =
  /^(nonce|ts|time(stamp)?|now|sig(nature)?|.*attempts?(_?id)?|retry.*|retries|idempotency.*|(client_?)?(request|trace|correlation)_?(id|token)|client_?token|(sent|requested)_?at)$/i
const ID = /^(id|[a-z]{1,24}(?:[A-Z][a-z]{1,24})?(Id|ID)|[A-Z][a-z]{1,24}Id|[a-z_]{1,32}_id)$/
/** But not DynamoDB's placeholders, such as `:v1`. */
const NUMBERED = /^(?![:#]).*\d/
const JOINED = /^[\w-]+,[\w,-]+$/

export interface Picked {
  /** Set for an id, such as `productId`. */
  column: string | undefined
  hash: number
}

function isBeside(name: string, value: unknown): boolean {
  if (RANGE.test(name)) return /^\d[\d:.TZ +-]{0,31}$/.test(String(value)) && !isPhone(value)
  return PAGING.test(name) || PER_ATTEMPT.test(name)
}

function isPhone(value: unknown): boolean {
  return typeof value === 'string' && /^\d{9,}$/.test(value)
}

function isList(value: unknown): boolean {
  return Array.isArray(value) ? value.length > 1 : typeof value === 'string' && JOINED.test(value)
}

export class BodyValues {
  readonly picked: Picked[] = []
  private readonly scalars = new Hash()
  private ids: Hash | undefined
  private lists: Hash | undefined

  add(name: string, value: unknown, depth = 0): void {
    const isObject = typeof value === 'object' && value !== null
    if (isBeside(name, isObject ? '' : value)) return
    if (isList(value) || depth > MAX_DEPTH) this.addList(value)
    else if (Array.isArray(value)) this.add(name, value[0], depth + 1)
    else if (isObject) this.addEntries(Object.entries(value), depth + 1)
    else this.addScalar(name, value)
  }

  /** Names that come twice or are numbered, as in `ids[0]` and `ids[1]`, spell a list. */
  addEntries(entries: [string, unknown][], depth = 0): void {
    const times = new Map<string, number>()
    const stems = entries.map(([name]) => (NUMBERED.test(name) ? '0' : name))
    for (const stem of stems) times.set(stem, (times.get(stem) ?? 0) + 1)
    for (const [index, entry] of entries.entries()) {
      if (times.get(stems[index]!)! > 1) this.addList(entry)
      else this.add(entry[0], entry[1], depth)
    }
  }

  addList(value: unknown): void {
    ;(this.lists ??= new Hash()).addDigest(hashValue(value))
  }

  /**
   * A list beside an id belongs to that item, as an order's lines do. Without an id, here or in the
   * URL, it is a batch.
   */
  digests(isPickedByUrl: boolean): { item: number; batch: number } {
    const { scalars, ids, lists } = this
    if (lists && (ids || isPickedByUrl)) return { item: ids?.digest() ?? 0, batch: 0 }
    return { item: scalars.digest(), batch: lists?.digest() ?? 0 }
  }

  private addScalar(name: string, value: unknown): void {
    const hash = hashValue(value)
    const column = ID.test(name) ? name : undefined
    this.scalars.addDigest(hash)
    if (column) (this.ids ??= new Hash()).addDigest(hash)
    if (this.picked.length < MAX_VALUES) this.picked.push({ column, hash })
  }
}
