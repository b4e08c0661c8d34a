/** How our connections show in `pg_stat_activity` and in Postgres's log. */
export const APPLICATION_NAME = 'next-checkup'
export const CONNECT_TIMEOUT_MS = 5000

/** A connection of our own. */
export interface Connection {
  /**
   * Gives the first value of the first row, as text. It uses the extended protocol, in which
   * Postgres itself refuses a text of several statements.
   */
  ask(sql: string, values?: string[]): Promise<string | undefined>
  close(): Promise<unknown>
  /** Its socket does not keep the process alive, so it may stay open for a moment. */
  mayLinger: boolean
}

/** The means to connect as one of the app's clients does. */
export interface Connector {
  /** The driver's package. */
  driver: string
  /** Equal for clients that see the same tables. It stays in memory. */
  id: string
  open(): Promise<Connection>
}

/** A statement that the app has sent. Its text may hold values, and goes only to its own database. */
export interface Sent {
  sql: string
  values: unknown
  /** Stands for the app's connection. */
  session: object
  /** Absent where the client's settings are out of reach. */
  connector(): Connector | undefined
}
