// Where each kind of client keeps its address and the size of its pool.
import { prismaPool, type PrismaConfig } from './prisma-pool.js'

export interface Settings {
  connectionString?: string
  url?: string
  host?: unknown
  hosts?: unknown
  srvHost?: string
  port?: unknown
  database?: unknown
  dbName?: string
  max?: number | string
  connectionLimit?: number
  maxPoolSize?: number
  connectionConfig?: Settings
  isEngine?: true
  /** Release 0.1.0 could not read them. */
  generation?: 2
}

interface Client {
  options?: Settings
  connectionParameters?: Settings
  config?: Settings
  pool?: { config?: Settings; max?: number }
  _engineConfig?: PrismaConfig
  /** Knex's. */
  dialect?: string
  connectionSettings?: Settings & { server?: string; filename?: string }
  /** Mongoose's. */
  client?: Client
  $dbName?: string
}

/** The first argument of a factory, or Drizzle's `connection`. */
interface Options extends Settings {
  connection?: unknown
  socket?: unknown
  source?: string
  dataDir?: string
}

const KNEX_PORTS: Record<string, number> = { postgresql: 5432, mysql: 3306 }
/** What Prisma's MariaDB adapters were given, which they keep in a private field. */
const adapterArguments = new WeakMap<object, unknown>()

export function noteAdapter(adapter: object, given: unknown): void {
  adapterArguments.set(adapter, given)
}

function fromArgument(given: unknown): Settings {
  if (typeof given === 'string') return { url: given }
  const { connection, socket, url, source, dataDir, host, port, database } = (given ??
    {}) as Options
  if (connection) return fromArgument(connection)
  if (socket && !url) return { ...fromArgument(socket), database }
  return { url: url ?? source ?? dataDir, host, port, database }
}

function mariadbSettings(given: unknown): Settings {
  const settings = fromArgument(given)
  const limit = settings.url
    ? /[?&]connectionLimit=(\d+)/.exec(settings.url)?.[1]
    : (given as Options | undefined)?.connectionLimit
  return { ...settings, port: settings.port ?? 3306, max: Number(limit) || 10 }
}

function prismaSettings(config: PrismaConfig | undefined): Settings {
  if (!config?.adapter) return { ...prismaPool(config), isEngine: true }
  const given = adapterArguments.get(config.adapter)
  // The app's own pool is counted where it is made.
  if (!given || 'getConnection' in Object(given)) return prismaPool(config)
  return { ...mariadbSettings(given), generation: 2 }
}

function knexSettings({ connectionSettings = {}, dialect = '', pool }: Client): Settings {
  const { connectionString, host, server, port, database, filename } = connectionSettings
  if (filename) return { database: filename }
  return {
    connectionString,
    host: host ?? server,
    port: port || KNEX_PORTS[dialect],
    database,
    max: pool?.max,
  }
}

/** `given` is set for the clients that keep theirs private. */
export function settingsOf(driver: string, client: Client, given: unknown): Settings {
  switch (driver) {
    case 'prisma':
      return prismaSettings(client._engineConfig)
    case 'knex':
      return knexSettings(client)
    case 'mariadb':
      return mariadbSettings(given)
    case 'mysql2':
      return client.pool?.config ?? client.config ?? {}
    case 'mongoose':
      return { ...client.client?.options, database: client.$dbName }
    case 'pg':
    case 'postgres':
    case 'neon':
      return client.options ?? client.connectionParameters ?? {}
    default:
      return given ? fromArgument(given) : (client.options ?? {})
  }
}
