// What Postgres said of a statement, in dev. It holds names from its catalog, and never a plan's text.

export interface IndexKey {
  column: string
  /** The function that the statement applies to the column. */
  through?: 'lower' | 'upper'
}

/** An index that a statement needs, and that its table lacks. */
export interface MissingIndex {
  /** Absent for `public`. */
  schema?: string
  table: string
  keys: IndexKey[]
  need: 'filter' | 'join'
  /** The index in SQL, with names quoted as this server wants them: `orders (customer_id)`. */
  sql: { table: string; keys: string[] }
  /** By their names, its columns hold a handful of values, like an enum. */
  isCoarse?: true
  /** The same table and columns in the app's Prisma schema. */
  prisma?: { model: string; fields: string[] }
}

export interface PlanFacts {
  missing: MissingIndex[]
  /** The tables that it has to read in full. */
  scanned: string[]
  /** An index leads to the rows of each of its tables. */
  isIndexed: boolean
}
