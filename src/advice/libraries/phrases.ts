import type { Condition } from '../sole-condition.js'

/** How a library that stays close to SQL says each thing. */
export interface Phrases {
  join: string
  /** What matches a list, by name. */
  list: string
  /** What takes the place of the statement's only condition. */
  many(condition: Condition): string | undefined
  group(condition: Condition): string
  /** How an INSERT takes several rows. */
  rows: string
  /** How an upsert reads each new row, if the library has words for it. */
  upsert?: string
  /** How an UPDATE gives each row its own value. */
  ownValues: string
}
