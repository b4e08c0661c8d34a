// The values that a request carries beside its filters. Their keys are the app's data too.
import { hashValue, hasManyEntries } from '../values.js'

/** A larger body is hashed as text. */
const MAX_PARSED_LENGTH = 65_536
const MAX_VALUES = 64
const PAGING =
  /(?:^|_)(?:page|cursor|offset|skip|limit|after|before|since|until|last|start|end|from|to)(?:_|$)/i

export interface Payload {
  /** The hashes of the values that pick an item. */
  items: number[]
  /** The hash of its lists of two or more, or 0. */
  batch: number
}

export const NO_PAYLOAD: Payload = { items: [], batch: 0 }

function parsed(body: string): unknown {
  try {
    return body.length > MAX_PARSED_LENGTH ? undefined : JSON.parse(body)
  } catch {
    // CSV, or text for a function with one unnamed parameter.
    return undefined
  }
}

const entriesIn = (value: unknown): [string, unknown][] =>
  typeof value === 'object' && value ? Object.entries(value).slice(0, MAX_VALUES) : []

/** The body of an insert or an update. */
export function rowsIn(body: string): Payload {
  const value = parsed(body)
  const isMany = Array.isArray(value) ? value.length > 1 : !value && !body.startsWith('{')
  if (isMany) return { items: [], batch: hashValue(body) }
  const cells = entriesIn(Array.isArray(value) ? value[0] : value)
  return { items: [hashValue(body), ...cells.map(([, cell]) => hashValue(cell))], batch: 0 }
}

/** Only its name says that an argument pages. */
export function argumentsIn(given: string | [string, string][]): Payload {
  const value = typeof given === 'string' ? parsed(given) : Object.fromEntries(given)
  if (typeof given === 'string' && (!value || Array.isArray(value))) return rowsIn(given)
  const values = entriesIn(value)
    .filter(([name]) => !PAGING.test(name.replace(/(?<=[a-z])[A-Z]/g, '_$&')))
    .map(([, argument]) => argument)
  const lists = values.filter(hasManyEntries)
  return {
    items: values.filter((argument) => !hasManyEntries(argument)).map(hashValue),
    batch: lists.length > 0 ? hashValue(lists) : 0,
  }
}
