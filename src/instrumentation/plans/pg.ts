// The statements that pg sends, and a connection like the one that sends them.
import { guarded } from '../../platform/notices.js'
import { CLIENT_METHODS, POOL_METHODS } from '../drivers/pg.js'
import { whenConstructed } from '../patching/emitters.js'
import { whenLoaded, wrapMethod } from '../patching/modules.js'
import { APPLICATION_NAME, CONNECT_TIMEOUT_MS } from './connection.js'
import type { Connection, Connector, Sent } from './connection.js'

const PART = 'Following pg for missing-index'

interface Settings {
  host?: string
  port?: number
  database?: string
  user?: string
  options?: string
  password?: unknown
  application_name?: string
  stream?: unknown
}

type Callback = (error: Error | null, result: { rows: string[][] }) => void

interface ClientClass {
  new (settings: object): Client
  Query: new (config: object, values: undefined, callback: Callback) => object
}

interface Client {
  constructor: ClientClass
  connectionParameters: Settings
  connection?: { stream?: { remotePort?: number; connecting?: boolean } }
  password?: unknown
  connect(): Promise<unknown>
  query(this: Client, ...args: unknown[]): unknown
  end(): Promise<unknown>
  on(event: 'error', listener: () => void): unknown
  unref?(): void
}

interface Pool {
  options: Settings
  _acquireClient(this: Pool, client: Client, ...rest: unknown[]): unknown
}

interface Config {
  text?: unknown
  values?: unknown
  cursor?: Config
}

const AS_TEXT = { getTypeParser: () => String }
const poolSettings = new WeakMap<Client, Settings>()

async function open(Class: ClientClass, settings: Settings): Promise<Connection> {
  const client = new Class({
    ...settings,
    // pg hides it from a spread.
    password: settings.password,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    binary: false,
  })
  // Set here, because a name in the connection string would win over one in the settings.
  client.connectionParameters.application_name = APPLICATION_NAME
  client.on('error', () => {})
  await client.connect()
  client.unref?.()
  return {
    ask: (text, values) =>
      new Promise((resolve, reject) => {
        const config = { text, values, rowMode: 'array', types: AS_TEXT }
        const query = new Class.Query(config, undefined, (error, result) =>
          error ? reject(error) : resolve(result.rows[0]?.[0]),
        )
        // `queryMode: 'extended'` says the same, but pg before 8.12 would silently ignore it.
        client.query(Object.assign(query, { requiresPreparation: () => true }))
      }),
    close: () => client.end(),
    mayLinger: client.unref !== undefined,
  }
}

/** A lone client keeps no `stream` option. If it had one, its host and port lead somewhere else. */
function ownSettings({ connectionParameters: own, connection, password }: Client) {
  const { remotePort, connecting } = connection?.stream ?? {}
  const isDirect = connecting || remotePort === own.port || own.host?.startsWith('/')
  return isDirect ? { ...own, password } : undefined
}

function connectorOf(client: Client): Connector | undefined {
  // pg-native has no extended protocol to ask for.
  if (!client.connection) return undefined
  const settings = poolSettings.get(client) ?? ownSettings(client)
  if (!settings || typeof settings.stream === 'object') return undefined
  const { host, port, database, user, options } = client.connectionParameters
  const Class = client.constructor
  const id = JSON.stringify(['pg', host, port, database, user, options])
  return { driver: 'pg', id, open: () => open(Class, settings) }
}

export function followPg(meet: (sent: Sent) => void): void {
  const patched = new WeakSet<object>()
  const isNew = (found: object | undefined): boolean =>
    found !== undefined && !patched.has(found) && Boolean(patched.add(found))

  const note = guarded(PART, (client: Client, [first, second]: unknown[]) => {
    const config: Config = typeof first === 'string' ? { text: first } : (first ?? {})
    const { text: sql, values } = config.cursor ?? config
    if (typeof sql !== 'string') return
    const connector = (): Connector | undefined => connectorOf(client)
    meet({ sql, values: Array.isArray(second) ? second : values, session: client, connector })
  })

  function patchClient(found: object): void {
    if (!isNew(found)) return
    wrapMethod(found as Client, 'query', (send) => {
      return function (this: Client, ...args) {
        note(this, args)
        return send.apply(this, args)
      }
    })
  }

  function patchPool(found: object): void {
    if (!isNew(found) || !('_acquireClient' in found)) return
    wrapMethod(found as Pool, '_acquireClient', (acquire) => {
      return function (this: Pool, client, ...rest) {
        poolSettings.set(client, this.options)
        return acquire.call(this, client, ...rest)
      }
    })
  }

  whenLoaded(PART, '/pg/lib/client.js', ({ exports }) => patchClient(exports.prototype))
  whenLoaded(PART, '/pg-pool/index.js', ({ exports }) => patchPool(exports.prototype))
  whenConstructed(PART, CLIENT_METHODS, patchClient)
  whenConstructed(PART, POOL_METHODS, patchPool)
}
