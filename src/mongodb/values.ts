import { hashValue } from '../sql/values.js'
import { Hash, nextSample } from '../text/hash.js'

const MAX_ENTRIES = 1024
const MAX_DEPTH = 16
/** The values that are read of one document. */
const BUDGET = 4096

export type Document = Record<string, unknown>

let budget = 0
let unread = 0

/** Whether it is written as `{ … }`, unlike a date or an ObjectId. */
export function isDocument(value: unknown): value is Document {
  if (typeof value !== 'object' || !value) return false
  const prototype: unknown = Object.getPrototypeOf(value)
  return prototype === null || Object.getPrototypeOf(prototype) === null
}

/** The driver takes a Map wherever it takes a document, and makes one of each `sort`. */
export function entriesOf(value: unknown): [string, unknown][] {
  if (value instanceof Map) return [...value].map(([key, entry]) => [String(key), entry])
  if (typeof value !== 'object' || !value) return []
  // By descriptor, so that the app's getters run no more often than they would.
  return Object.keys(value).map((key) => {
    const property = Object.getOwnPropertyDescriptor(value, key)
    return [key, property?.get ? ++unread : property?.value]
  })
}

/** An ObjectId or a UUID as text. Each version of bson keeps their bytes in another place. */
export function idTextOf(value: unknown): string | undefined {
  const prototype = (typeof value === 'object' && value && Object.getPrototypeOf(value)) as
    { toHexString?(this: unknown): string } | false | null
  return prototype ? prototype.toHexString?.call(value) : undefined
}

function digest(value: unknown, depth: number): number {
  // What was not read may differ, so it must never pass for a duplicate.
  if (--budget < 0 || depth > MAX_DEPTH) return ++unread
  if (typeof value !== 'object' || !value) return hashValue(value)
  if (value instanceof RegExp) return hashValue(String(value))
  const isList = Array.isArray(value)
  if (!isList && !isDocument(value) && !(value instanceof Map))
    return hashValue(idTextOf(value) ?? value)

  const entries: unknown[] = isList ? value : entriesOf(value).flat()
  const { length } = entries
  const hash = new Hash().add(isList ? length : ~length)
  for (let at = 0; at < length && budget >= 0; at = nextSample(at, length, MAX_ENTRIES))
    hash.addDigest(digest(entries[at], depth + 1))
  return hash.digest()
}

/** Hashes a BSON value in bounded time. A plain one gets the hash that it has in a row. */
export function hashBson(value: unknown): number {
  budget = BUDGET
  return digest(value, 0)
}
