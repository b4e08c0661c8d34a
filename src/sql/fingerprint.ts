import type { Fingerprint, Reach, Shape, Statement } from '../model/statement.js'
import { detach } from './detach.js'
import { Hash } from '../text/hash.js'
import { listedPlaces, type OrList } from './or-lists.js'
import { type Binding, valueOf } from './parameters.js'
import type { Role, Slot } from './roles.js'
import type { Token } from './tokens.js'
import { hashValue, hasManyEntries } from './values.js'

/** A slot without its token, which would keep the statement's text alive. */
interface Value {
  role: Role
  column: string | undefined
  /** Undefined for a literal. */
  binding: Binding | undefined
  literalHash: number
}

interface Values {
  /** Those outside `lists`. */
  single: Value[]
  lists: OrList<Value>[]
}

// Shared between calls, so that a fingerprint allocates only its result.
const all = new Hash()
const item = new Hash()
const batch = new Hash()

/** The values of a statement, those of WHERE clauses first. */
export function valuesOf(slots: Slot[], lists: OrList[], bindings: Map<Token, Binding>): Values {
  const ordered = [
    ...slots.filter((slot) => slot.filters),
    ...slots.filter((slot) => !slot.filters),
  ]
  const pagingNames = new Set(
    slots.filter((slot) => slot.role === 'paging').map((slot) => bindings.get(slot.token)?.name),
  )
  const values = new Map<Token, Value>()
  for (const slot of ordered) {
    const { token, column } = slot
    const binding = bindings.get(token)
    if (token.type === 'placeholder' && !binding) continue
    let { role } = slot
    if (role === 'list' && !binding) role = hasManyEntries(contentOf(token)) ? 'batch' : 'item'
    // A cursor that also appears away from any column, as in $1 = 0 OR id > $1, is still a cursor.
    if (binding && !column && pagingNames.has(binding.name)) role = 'paging'
    const isShown = column && !column.hidden && (role === 'item' || role === 'list')
    values.set(token, {
      role,
      column: isShown ? detach(column.name) : undefined,
      binding,
      literalHash: binding ? 0 : hashValue(token.text),
    })
  }
  const take = (token: Token): Value[] => {
    const value = values.get(token)
    values.delete(token)
    return value ? [value] : []
  }
  const listed = lists.map((list) => list.map((tokens) => tokens.flatMap(take)))
  return { single: [...values.values()], lists: listed }
}

function hashOf({ binding, literalHash }: Value, parameters: unknown): number {
  return binding ? hashValue(valueOf(binding, parameters)) : literalHash
}

/** The values of a list in their roles for one execution. One that all entries share counts once. */
function resolve(list: OrList<Value>, parameters: unknown): Value[] {
  const hashes = list.map((values) => values.map((value) => hashOf(value, parameters)))
  const listed = listedPlaces(hashes)
  return list.flatMap((values, entry) =>
    values.map((value, at): Value => {
      if (listed[at] ?? true) return { ...value, role: 'batch' }
      // Like a page number, a repeat counts towards neither the item nor the batch.
      const isRepeat = entry > 0 && hashes[entry]![at] === hashes[0]![at]
      return isRepeat ? { ...value, role: 'paging' } : value
    }),
  )
}

function contentOf({ text }: Token): string {
  return text.slice(text.indexOf("'") + 1)
}

export class ParsedStatement implements Statement {
  private readonly positions: number

  /** `unreadHash` is the hash of the part of a huge statement that was not read, or 0. */
  constructor(
    readonly shape: Shape,
    readonly reach: Reach,
    readonly range: Statement['range'],
    private readonly values: Values,
    private readonly unreadHash: number,
  ) {
    this.positions = [...values.single, ...values.lists.flat(2)].reduce(
      (most, { binding }) => Math.max(most, (binding?.index ?? -1) + 1),
      0,
    )
  }

  fingerprint(parameters: unknown): Fingerprint {
    all.reset()
    item.reset()
    batch.reset()
    let batched = false
    for (const { role, binding, literalHash } of this.valuesFor(parameters)) {
      const value = binding && valueOf(binding, parameters)
      const hash = binding ? hashValue(value) : literalHash
      all.addDigest(hash)
      if (isItem(role, value)) {
        item.addDigest(hash)
      } else if (role !== 'paging') {
        batch.addDigest(hash)
        batched = true
      }
    }
    if (this.unreadHash) {
      // A statement this big is likely a long list, so what was not read counts as a batch.
      const hash = hashValue(parameters)
      all.addDigest(this.unreadHash).addDigest(hash)
      batch.addDigest(this.unreadHash).addDigest(hash)
      batched = true
    } else if (Array.isArray(parameters) && parameters.length > this.positions) {
      // A value whose placeholder went unseen still tells two executions apart.
      all.addDigest(hashValue(parameters))
    }
    return { all: all.digest(), item: item.digest(), batch: batched ? batch.digest() : 0 }
  }

  items(parameters: unknown): ReturnType<Statement['items']> {
    return this.valuesFor(parameters).flatMap(({ role, column, binding, literalHash }) => {
      const value = binding && valueOf(binding, parameters)
      return isItem(role, value) ? [{ column, hash: binding ? hashValue(value) : literalHash }] : []
    })
  }

  private valuesFor(parameters: unknown): Value[] {
    const { single, lists } = this.values
    if (lists.length === 0) return single
    return [...lists.flatMap((list) => resolve(list, parameters)), ...single]
  }
}

function isItem(role: Role, value: unknown): boolean {
  return role === 'item' || (role === 'list' && !hasManyEntries(value))
}
