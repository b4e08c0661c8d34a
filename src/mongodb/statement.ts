import type { Fingerprint, Statement } from '../model/statement.js'
import { truncate } from '../text/format.js'
import { Hash } from '../text/hash.js'
import { WRITERS, type Written } from './commands.js'
import { Values, type Hints, type Value } from './filters.js'
import { shownCollection } from './names.js'
import { hashBson, type Document } from './values.js'

const MAX_TEXT_LENGTH = 2000
const MAX_BOUNDS = 16

const CONTROL = /^((commit|abort)Transaction|ping|hello|is[mM]aster|buildInfo)$/
/** Any other command's first value may be anything, such as a user's name. */
const ON_COLLECTION = /^(create|drop|collMod|(create|drop|list)(Search)?Index(es)?)$/

function digestOf(values: Value[]): number {
  return values.reduce((hash, value) => hash.addDigest(value.hash), new Hash()).digest()
}

function otherCommand(name: string): Written {
  const call = `${name}(?)`
  // After a rollback, a read may give another answer than it did within the transaction.
  if (CONTROL.test(name))
    return { call, kind: 'control', reach: name.startsWith('abort') ? 'unknown' : [] }
  return { call, kind: name === 'bulkWrite' ? 'write' : 'other', reach: 'unknown' }
}

/** The shape of a command, and the hashes of its values. It keeps no value. */
export function statementOf(command: Document, hints: Hints = {}): Statement {
  const [first = ''] = Object.keys(command)
  const name = /^[a-z]{1,40}$/i.test(first) ? first : 'command'
  const writer = WRITERS.get(name)
  const given = writer || ON_COLLECTION.test(name) ? command[name] : undefined
  const collection = typeof given === 'string' ? given : undefined
  const values = new Values(hints)
  const { call, kind, aggregate, ordered, takes, reach } =
    writer?.(command, values) ?? otherCommand(name)

  const table = shownCollection(collection)
  const text = truncate(`${table}.${call}`, MAX_TEXT_LENGTH)
  const items = values.inRole('item')
  const batch = values.inRole('batch')
  const { bounds } = values
  const fingerprint: Fingerprint = {
    // No rule looks for writes that repeat, and their documents may be large.
    all: kind === 'write' ? digestOf(values.found) : hashBson(command),
    item: digestOf(items),
    batch: batch.length > 0 ? digestOf(batch) : 0,
  }
  const range = { bounds, takes: takes ?? 'all', totals: aggregate ?? false }
  return {
    shape: {
      text,
      // Collections whose names are shown alike are not alike: no query reads them all.
      key: table === collection ? text : `${hashBson(collection)} ${text}`,
      summary: collection ? `${name} ${table}` : name,
      operation: name.toUpperCase(),
      kind,
      table: collection && table,
      aggregate,
      limited: takes && takes !== 'all',
      ordered,
    },
    reach: reach ?? (collection ? [collection] : 'unknown'),
    fingerprint: () => fingerprint,
    items: () => items,
    range: bounds.length > 0 && bounds.length <= MAX_BOUNDS ? () => range : undefined,
  }
}

/** The `nth` further batch of a cursor. It picks no item, and only its query can be a duplicate. */
export function nextBatchOf(collection: unknown, query: number, nth: number): Statement {
  const table = shownCollection(collection)
  const text = `${table}.getMore(?)`
  const all = new Hash().addDigest(query).add(nth).digest()
  return {
    shape: {
      text,
      key: text,
      summary: `getMore ${table}`,
      operation: 'GETMORE',
      kind: 'other',
      table,
    },
    fingerprint: () => ({ all, item: 0, batch: 0 }),
    items: () => [],
  }
}
