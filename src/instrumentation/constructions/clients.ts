// What can be told of a client by looking at it.
import type { Connections } from '../../model/singleton-records.js'
import { Hash } from '../../model/hash.js'
import { wrapMethod } from '../modules.js'

const CLOSERS = ['end', 'close', '$disconnect', 'quit', 'disconnect', 'destroy', 'dispose']
/** pg, postgres.js, mysql2 and Prisma's adapters agree on it. */
const DEFAULT_POOL_SIZE = 10

interface Settings {
  connectionString?: string
  url?: string
  host?: unknown
  hosts?: unknown
  port?: unknown
  database?: unknown
  max?: number
  connectionLimit?: number
  connectionConfig?: Settings
}

interface Client {
  options?: Settings
  connectionParameters?: Settings
  config?: Settings
  pool?: { config?: Settings }
  _engineConfig?: { adapter?: { config?: Settings | string; externalPool?: unknown } }
}

function settingsOf(driver: string, client: Client): Settings {
  if (driver === 'mysql2') return client.pool?.config ?? client.config ?? {}
  if (driver !== 'prisma') return client.options ?? client.connectionParameters ?? {}
  const { config = {} } = client._engineConfig?.adapter ?? {}
  return typeof config === 'string' ? { url: config } : config
}

function sizeOf(
  driver: string,
  name: string,
  client: Client,
  settings: Settings,
): number | undefined {
  if (!['pg', 'postgres', 'mysql2', 'prisma'].includes(driver)) return undefined
  // The app's own pool is counted where it is made.
  if (driver === 'prisma' && client._engineConfig?.adapter?.externalPool) return undefined
  if (name === 'Client' || name === 'createConnection') return 1
  return Number(settings.max ?? settings.connectionLimit) || DEFAULT_POOL_SIZE
}

const hashOf = (text: string): string => new Hash().addText(text).digest().toString(36)

/** `database` tells apart the clients of one server that are meant to differ, as for tenants. */
export function describeClient(
  driver: string,
  name: string,
  value: unknown,
): { connections?: Connections; database: string } {
  if (driver === 'shiki') return { database: '' }
  const client = (value ?? {}) as Client
  const settings = settingsOf(driver, client)
  const target = settings.connectionConfig ?? settings
  const url = URL.parse(target.connectionString ?? target.url ?? '')
  const server = url
    ? `${url.hostname}:${url.port}`
    : `${target.host ?? target.hosts}:${target.port}`
  return {
    connections: {
      driver,
      max: sizeOf(driver, name, client, settings),
      server: hashOf(server).slice(0, 4),
    },
    database: hashOf(`${server}/${url ? url.href : target.database}`),
  }
}

/** Calls `closed` when the app ends the client. */
export function whenClosed(value: unknown, closed: () => void): void {
  if (Object(value) !== value || !Object.isExtensible(value)) return
  const client = value as Record<string, (...args: unknown[]) => unknown>
  for (const name of CLOSERS) {
    // Prisma's client answers to any name, with a model.
    if (!(name in client)) continue
    wrapMethod(client, name, (close) => {
      return function (this: unknown, ...args) {
        closed()
        return close.apply(this, args)
      }
    })
  }
}
