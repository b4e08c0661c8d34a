// The pools whose making can be seen with no help from the loader.
import { guarded } from '../../platform/notices.js'
import { whenAssigned } from '../patching/assignments.js'
import { whenConstructed, type Methods } from '../patching/emitters.js'
import { whenLoaded, wrapMethod } from '../patching/modules.js'
import { hasOwnPool } from './factories.js'

const PART = 'Counting pools'

/** `name` is what the app calls, as the loader would name it. */
export type Announce = (driver: string, name: string, holder: object) => void

function beforeCall(
  prototype: Methods,
  method: string,
  before: (self: object, args: unknown[]) => void,
): void {
  const tell = guarded(PART, before)
  wrapMethod(prototype as Record<string, (...args: unknown[]) => unknown>, method, (original) => {
    return function (this: object, ...args) {
      tell(this, args)
      return original.apply(this, args)
    }
  })
}

/** Calls `announce` within the app's call that makes each pool, which may not be complete yet. */
export function whenPoolIsMade(announce: Announce): void {
  // pg has extended the class by the time that it could be replaced, but the constructor assigns `ended` last.
  whenLoaded(PART, '/pg-pool/index.js', ({ exports }) =>
    whenAssigned(PART, exports.prototype, 'ended', (pool) => announce('pg', 'Pool', pool)),
  )
  whenConstructed(PART, ['getConnection', 'execute', '_removeConnection'], (prototype) =>
    whenAssigned(PART, prototype, '_closed', (pool) => announce('mysql2', 'createPool', pool)),
  )
  whenConstructed(PART, ['withSession', 'startSession', 'db', 'connect'], (prototype) =>
    whenAssigned(PART, prototype, 's', (client) => announce('mongodb', 'MongoClient', client)),
  )
  whenConstructed(PART, ['initializePool', 'acquireConnection', 'queryBuilder'], (prototype) =>
    beforeCall(prototype, 'initializePool', (client) => announce('knex', 'knex', client)),
  )
  whenLoaded(PART, '/mongoose/lib/connection.js', ({ exports }) =>
    beforeCall(exports.prototype, 'openUri', (connection, [, options]) => {
      // Only `createConnection` names it. `connect` opens the default connection, which is one.
      const isNew = (options as { _fireAndForget?: boolean } | undefined)?._fireAndForget
      if (isNew) announce('mongoose', 'createConnection', connection)
    }),
  )
  // postgres.js is bundled, and its client is a plain function that is given its methods.
  whenAssigned(PART, Function.prototype, 'largeObject', (sql) => {
    if (Object.hasOwn(sql, 'unsafe')) announce('postgres', 'postgres', sql)
  })
}

/** Whether one that was announced, and is complete now, is a pool that the app has opened. */
export function isOpened(driver: string, holder: object): boolean {
  if (driver === 'knex') return hasOwnPool(holder)
  if (driver !== 'postgres') return true
  // It makes clients of its own for `listen` and `subscribe`.
  const { options } = holder as { options?: Record<string, unknown> }
  return !(options?.max === 1 && options.max_lifetime === null && options.idle_timeout === null)
}
