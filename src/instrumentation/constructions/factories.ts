// Whether a call has opened anything. Some factories only wrap what they are given, or speak HTTP.
import type { Site } from '../../model/construction-site.js'

/** What the factories return, as far as it is read. */
interface Made {
  /** Drizzle's. */
  $client?: Made
  /** Knex's and Mongoose's. */
  client?: Made
  /** libsql's. */
  protocol?: string
  /** Knex's client's, and that of mysql2's promise wrapper. */
  pool?: object
  _ownsPool?: boolean
}

/** Knex can be given another's pool. With no connection, it is only a query builder. */
export function hasOwnPool({ pool, _ownsPool }: Made): boolean {
  return pool !== undefined && _ownsPool !== false
}

function openedByDrizzle({ $client }: Made, given: unknown): Made | undefined {
  if ($client === given) return undefined
  if (Object(given) !== given) return $client
  // This is how Drizzle itself tells its options from a client.
  const options = given as Made
  return options.constructor?.name === 'Object' && !options.client ? $client : undefined
}

/** The object that holds the connections of a known client, or `undefined` if it opened none. */
export function holderOf(
  { name, driver }: Site,
  value: unknown,
  given: unknown,
): object | undefined {
  const made = name === 'drizzle' ? openedByDrizzle(value as Made, given) : (value as Made)
  if (!made) return undefined
  switch (driver) {
    case 'knex':
      return made.client && hasOwnPool(made.client) ? made.client : undefined
    case 'mongoose':
      return made.client && made
    case 'libsql':
      return made.protocol === 'http' ? undefined : made
    case 'mysql2':
      return made.pool ?? made
    default:
      return made
  }
}
