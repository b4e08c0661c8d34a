// What can be told of a client by looking at it.
import type { Connections } from '../../model/singleton-records.js'
import { Hash } from '../../text/hash.js'
import { wrapMethod } from '../patching/modules.js'
import { prismaPool, type PrismaConfig } from './prisma-pool.js'

const CLOSERS = ['end', 'close', '$disconnect', 'quit', 'disconnect', 'destroy', 'dispose']
/** pg, postgres.js and mysql2 agree on it. */
const DEFAULT_POOL_SIZE = 10
const DEFAULT_PORTS: Record<string, number> = {
  'postgres:': 5432,
  'postgresql:': 5432,
  'mysql:': 3306,
}

interface Settings {
  connectionString?: string
  url?: string
  host?: unknown
  hosts?: unknown
  port?: unknown
  database?: unknown
  max?: number | string
  connectionLimit?: number
  connectionConfig?: Settings
}

interface Client {
  options?: Settings
  connectionParameters?: Settings
  config?: Settings
  pool?: { config?: Settings }
  _engineConfig?: PrismaConfig
}

function settingsOf(driver: string, client: Client): Settings {
  if (driver === 'mysql2') return client.pool?.config ?? client.config ?? {}
  if (driver === 'prisma') return prismaPool(client._engineConfig)
  return client.options ?? client.connectionParameters ?? {}
}

function sizeOf(
  driver: string,
  name: string,
  { max, connectionLimit }: Settings,
): number | undefined {
  if (driver === 'prisma') return Number(max) || undefined
  if (!['pg', 'postgres', 'mysql2'].includes(driver)) return undefined
  if (name === 'Client' || name === 'createConnection') return 1
  // postgres.js 3 leaves a `max` from the URL as text, and `Array('20')` has one element.
  if (driver === 'postgres' && typeof max === 'string') return 1
  return Number(max ?? connectionLimit) || DEFAULT_POOL_SIZE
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
    ? `${url.hostname}:${url.port || DEFAULT_PORTS[url.protocol]}`
    : `${target.host ?? target.hosts}:${target.port}`
  return {
    connections: {
      driver,
      max: sizeOf(driver, name, settings),
      server: hashOf(server).slice(0, 4),
      isEngine: (driver === 'prisma' && !client._engineConfig?.adapter) || undefined,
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

/** The objects in an instance's own fields. No getter or proxy of the app's is run. */
export function valuesHeldBy(instance: unknown): object[] {
  const { types } = process.getBuiltinModule('node:util')
  if (Object(instance) !== instance || types.isProxy(instance) || ArrayBuffer.isView(instance))
    return []
  return Object.values(Object.getOwnPropertyDescriptors(instance))
    .map(({ value }) => value as object)
    .filter((value) => Object(value) === value)
}
