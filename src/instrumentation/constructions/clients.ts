// What can be told of a client by looking at it.
import type { Connections } from '../../model/singleton-records.js'
import { Hash } from '../../text/hash.js'
import { wrapMethod } from '../patching/modules.js'
import { settingsOf, type Settings } from './settings.js'

const CLOSERS = [
  'end',
  'close',
  '$disconnect',
  'quit',
  'disconnect',
  'destroy',
  'dispose',
  // That of postgres.js does not go through its `end`.
  Symbol.asyncDispose,
]
const SQL_DRIVERS = ['pg', 'postgres', 'mysql2', 'mariadb', 'neon']
/** Those drivers agree on it. */
const DEFAULT_POOL_SIZE = 10
const DEFAULT_PORTS: Record<string, number> = {
  'postgres:': 5432,
  'postgresql:': 5432,
  'mysql:': 3306,
  'mariadb:': 3306,
}

function sizeOf(
  driver: string,
  name: string,
  { max, connectionLimit, maxPoolSize }: Settings,
): number | undefined {
  if (driver === 'prisma' || driver === 'knex') return Number(max) || undefined
  if (driver === 'mongodb' || driver === 'mongoose') return maxPoolSize || undefined
  if (!SQL_DRIVERS.includes(driver)) return undefined
  if (name === 'Client' || name === 'createConnection') return 1
  // postgres.js 3 leaves a `max` from the URL as text, and `Array('20')` has one element.
  if (driver === 'postgres' && typeof max === 'string') return 1
  return Number(max ?? connectionLimit) || DEFAULT_POOL_SIZE
}

const hashOf = (text: string): string => new Hash().addText(text).digest().toString(36)

/** `database` tells apart the clients of one server that are meant to differ, as for tenants. */
export function describeClient(
  { driver, name, generation }: { driver: string; name: string; generation?: 2 },
  holder: unknown,
  given?: unknown,
): { connections?: Connections; database: string } {
  if (driver === 'shiki') return { database: '' }
  const settings = settingsOf(driver, holder ?? {}, given)
  const target = settings.connectionConfig ?? settings
  const url = URL.parse(target.connectionString ?? target.url ?? '')
  const server = url
    ? `${url.hostname}:${url.port || DEFAULT_PORTS[url.protocol]}`
    : `${target.host ?? target.srvHost ?? target.hosts}:${target.port}`
  return {
    connections: {
      driver,
      max: sizeOf(driver, name, settings),
      server: hashOf(server).slice(0, 4),
      isEngine: settings.isEngine,
      generation: generation ?? settings.generation,
    },
    database: hashOf(`${server}/${url?.href ?? target.database ?? target.dbName ?? target.url}`),
  }
}

/** Calls `closed` when the app ends the client. */
export function whenClosed(value: unknown, closed: () => void): void {
  if (Object(value) !== value || !Object.isExtensible(value)) return
  const client = value as Record<string | symbol, (...args: unknown[]) => unknown>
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
