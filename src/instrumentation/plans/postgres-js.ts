// The statements that postgres.js 3 and 4 send, and a client like the one that sends them.
import { guarded } from '../../platform/notices.js'
import { whenAssigned } from '../patching/assignments.js'
import { wrapMethod } from '../patching/modules.js'
import { scopes } from '../requests/scope.js'
import { APPLICATION_NAME, CONNECT_TIMEOUT_MS } from './connection.js'
import type { Connection, Connector, Sent } from './connection.js'

const PART = 'Following postgres.js for missing-index'
/** The options that say where and how to connect. The rest are the app's hooks, types and limits. */
const ADDRESS = `host port path database user pass ssl sslnegotiation channel_binding require_auth
  socket target_session_attrs`.split(/\s+/)

type Options = Record<string, unknown> & { connection?: object }

interface Query {
  executed: boolean
  args: unknown[]
  handler: { options?: object }
  canceller?: object | null
  built?: { text: string; values: unknown[] } | null
  string?: string
  state: object | null
  handle(this: Query): unknown
  resolve(result: unknown): void
  values(): Promise<unknown[][]>
}

interface Sql {
  options: Options
  PostgresError: object
  unsafe(text: string, values?: string[], options?: object): Query
  end(options: { timeout: number }): Promise<unknown>
}

type Factory = ((options: Options) => Sql) & { PostgresError: object }

/** By their error class, which a client shares with the copy of the package that made it. */
const factories = new WeakMap<object, Factory>()
const clients = new WeakMap<object, Sql>()

/** What all queries of one client have in common. */
const ownerOf = (query: Query): object | undefined =>
  query.handler.options ?? query.canceller ?? undefined

async function open(postgres: Factory, options: Options): Promise<Connection> {
  const sql = postgres({
    ...Object.fromEntries(ADDRESS.map((name) => [name, options[name]])),
    connection: { ...options.connection, application_name: APPLICATION_NAME },
    // Like the clients that postgres.js makes for itself, which are not counted as pools either.
    max: 1,
    max_lifetime: null,
    idle_timeout: null,
    connect_timeout: CONNECT_TIMEOUT_MS / 1000,
    prepare: false,
    fetch_types: false,
    unref_sockets: true,
    onnotice: () => {},
  })
  const connection: Connection = {
    async ask(text, values = []) {
      const value = (await sql.unsafe(text, values, { simple: false }).values())[0]?.[0]
      return typeof value === 'object' ? JSON.stringify(value) : (value as string | undefined)
    },
    close: () => sql.end({ timeout: 0 }),
    mayLinger: 'unref_sockets' in sql.options,
  }
  try {
    await connection.ask('SELECT')
  } catch (error) {
    await connection.close()
    throw error
  }
  return connection
}

function connectorOf(query: Query): Connector | undefined {
  const sql = clients.get(ownerOf(query)!)
  const postgres = sql && factories.get(sql.PostgresError)
  if (!postgres) return undefined
  const { options } = sql
  const { host, port, path, database, user, connection } = options
  const id = JSON.stringify(['postgres', host, port, path, database, user, connection])
  return { driver: 'postgres', id, open: () => open(postgres, options) }
}

export function followPostgresJs(meet: (sent: Sent) => void): void {
  const patched = new WeakSet<object>()

  const note = guarded(PART, (query: Query) => {
    const sql = query.built?.text ?? query.string
    if (!sql || !query.state || !ownerOf(query)) return
    const values = query.built?.values ?? query.args
    meet({ sql, values, session: query.state, connector: () => connectorOf(query) })
  })

  /** Its text is built at the last moment, so it is read with the result. */
  const follow = guarded(PART, (query: Query) => {
    const scope = scopes.getStore()
    const { resolve } = query
    query.resolve = (result) => {
      scopes.run(scope, note, query)
      resolve.call(query, result)
    }
  })

  // Next.js bundles the package, so its parts are met by what is assigned to them.
  whenAssigned<Factory>(PART, Function.prototype, 'fromKebab', (postgres) => {
    if (postgres.PostgresError) factories.set(postgres.PostgresError, postgres)
  })
  whenAssigned<Sql>(PART, Function.prototype, 'largeObject', (sql) => {
    // A query that is not awaited is never sent.
    const owner = Object.hasOwn(sql, 'unsafe') && ownerOf(sql.unsafe(''))
    if (owner) clients.set(owner, sql)
  })
  whenAssigned(PART, Promise.prototype, 'tagged', (query) => {
    const prototype = Object.getPrototypeOf(query) as Query
    const isQuery = ['handle', 'cursor', 'simple'].every((name) => Object.hasOwn(prototype, name))
    if (!isQuery || patched.has(prototype)) return
    patched.add(prototype)
    wrapMethod(prototype, 'handle', (handle) => {
      return function (this: Query) {
        if (!this.executed) follow(this)
        return handle.call(this)
      }
    })
  })
}
