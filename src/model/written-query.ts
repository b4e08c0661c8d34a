/** What source can tell apart. `sql` is any driver that is given the statement itself. */
export type Library =
  | 'prisma'
  | 'drizzle-orm'
  | 'kysely'
  | 'knex'
  | 'sql'
  | 'sqlite'
  | 'mongoose'
  | 'mongodb'
  | 'supabase'
  | 'payload'
  | 'redis'
  | 'upstash'
  | 'typeorm'
  | 'sequelize'

export type Action = 'read' | 'insert' | 'update' | 'upsert' | 'delete' | 'other'

export interface Filter {
  field: string
  /** It takes its value from the item, or from the arguments of its function. */
  varies: boolean
  isEquality: boolean
}

/** A query as its source shows it. It holds names only. */
export interface WrittenQuery {
  /** Such as `prisma.user.findFirst`. */
  name: string
  library: Library
  method: string
  action: Action
  /** Its model, table or collection. */
  model?: string
  /** The statement, where that is written out. Never print it: it may hold values. */
  sql?: string
  filters: Filter[]
  /** The keys of its options, and the methods that are chained to it. */
  options: string[]
  /** It counts or sums its rows. */
  aggregates: boolean
  /** What it writes differs from item to item. */
  hasOwnData: boolean
  /** It writes related rows too. */
  isNested: boolean
}
