import { idleNow, now } from '../../platform/clock.js'
import { guarded } from '../../platform/notices.js'
import { parseStatement } from '../../sql/statement.js'
import { captureStack } from '../call-sites/stacks.js'
import { whenConstructed } from '../patching/emitters.js'
import { wrapMethod } from '../patching/modules.js'
import { observers } from '../requests/observers.js'
import { inLibraryCall } from '../calls/library-call.js'
import type { Fields } from '../calls/results.js'
import { trackPool } from '../calls/pools.js'
import { LiveCall, recordPoolWait } from '../calls/live-call.js'
import { askFor, giveBack, holds, take, type Lender } from '../connections/holds.js'
import { answered, endTransaction, sending } from '../connections/statements.js'
import { liveScope, scopes, type Scope } from '../requests/scope.js'
import { checkVersion } from './versions.js'

const PART = 'The mysql2 driver hook'
const MAX_EAGER_STACKS = 50
const SENDERS = ['query', 'execute'] as const

type Callback = (this: unknown, error?: unknown, ...rest: unknown[]) => unknown
type Senders = Record<(typeof SENDERS)[number], (...args: unknown[]) => unknown>

interface Connection extends Senders {
  config: { host?: string; port?: number; socketPath?: string; database?: string }
  _command?: unknown
  _closing?: boolean
  prepare(...args: unknown[]): unknown
}

interface Pool extends Senders {
  config: { connectionLimit: number }
  _closed: boolean
  _allConnections: { length: number }
  _freeConnections: { length: number }
  _connectionQueue: { length: number }
  getConnection(this: Pool, callback: Callback): unknown
  releaseConnection(this: Pool, connection: Connection): unknown
  _removeConnection(this: Pool, connection: Connection): unknown
}

/** Options, or the command that a pool has made of them. */
interface Command {
  sql?: unknown
  values?: unknown
  onResult?: Callback
}

/** MySQL commits before each of these. */
const COMMITTING = new Set(['CREATE', 'ALTER', 'DROP', 'TRUNCATE', 'RENAME'])

const lenders = new WeakMap<Pool, Lender>()
/** The pool is getting a connection for a statement of its own, and will release it. */
let isQuerying = false

export function isBusy(connection: object): boolean {
  const { _command, _closing } = connection as Connection
  return Boolean(_command) || _closing === true
}

function lenderOf(pool: Pool): Lender {
  const size = pool.config.connectionLimit || undefined
  if (!lenders.has(pool)) lenders.set(pool, { driver: 'mysql2', size, isBusy, past: [] })
  return lenders.get(pool)!
}

/** A statement that belongs to no request still shows that its connection is in use. */
const sendingUnfollowed = guarded(PART, (connection: Connection, first: unknown) => {
  if (!holds.has(connection)) return
  const sql = typeof first === 'string' ? first : (first as Command | null)?.sql
  sending(connection, parseStatement(typeof sql === 'string' ? sql : '', 'mysql').shape)
})

const begin = guarded(PART, (scope: Scope, connection: Connection, args: unknown[]) => {
  const [first, second] = args
  const command: Command = typeof first === 'string' ? { sql: first } : (first ?? {})
  if (typeof command.sql !== 'string') return
  const { host, port, socketPath, database } = connection.config
  const statement = parseStatement(command.sql, 'mysql')
  const query = new LiveCall(scope)
  query.describe(
    { driver: 'mysql2', system: 'mysql', id: `${socketPath ?? host}:${port}/${database}` },
    statement,
    second === undefined || typeof second === 'function' ? command.values : second,
  )
  query.noteCaller()

  const end = guarded(PART, (error: unknown, result: unknown, fields: unknown) => {
    const rows = Array.isArray(result)
      ? result.length
      : (result as { affectedRows?: number } | undefined)?.affectedRows
    query.returned(result, fields as Fields | undefined)
    query.endOn(connection, rows ?? 0, Boolean(error))
    answered(connection, Boolean(error))
    if (scope.libraryCall) query.noteCaller()
  })
  const followed = (callback: Callback): Callback =>
    function (...outcome) {
      end(outcome[0], outcome[1], outcome[2])
      // mysql2 calls back from its socket, in the scope of whichever request opened the connection.
      return scopes.run({ ...scope, caller: undefined }, () => callback.apply(this, outcome))
    }
  const index = args.findLastIndex((arg) => typeof arg === 'function')
  if (index > 0) args[index] = followed(args[index] as Callback)
  else if (command.onResult) command.onResult = followed(command.onResult)
  // The app reads a stream at its own pace, so it is counted but not timed.
  else query.end(0, false)
  sending(connection, statement.shape, scope, index > 0 || Boolean(command.onResult))
  if (COMMITTING.has(statement.shape.operation)) endTransaction(connection)
  return query
})

function patchConnection(prototype: Connection): void {
  checkVersion('mysql2', prototype, [...SENDERS])
  for (const name of SENDERS) {
    wrapMethod(prototype, name, (send) => {
      return function (this: Connection, ...args) {
        const scope = liveScope()
        const query = scope && begin(scope, this, args)
        if (!query) sendingUnfollowed(this, args[0])
        try {
          return send.apply(this, args)
        } catch (error) {
          query?.end(0, true)
          throw error
        }
      }
    })
  }
  // A prepared statement runs past these hooks, and its time would pass for a pause.
  wrapMethod(prototype, 'prepare', (prepare) => {
    return function (this: Connection, ...args) {
      endTransaction(this)
      return prepare.apply(this, args)
    }
  })
}

function readPool({
  _closed,
  _allConnections: all,
  _freeConnections: free,
  _connectionQueue: queue,
  config,
}: Pool) {
  return _closed
    ? undefined
    : {
        system: 'mysql',
        max: config.connectionLimit,
        used: all.length - free.length,
        idle: free.length,
        waiting: queue.length,
      }
}

function patchPool(prototype: Pool): void {
  for (const name of SENDERS) {
    wrapMethod(prototype, name, (send) => {
      return function (this: Pool, ...args) {
        const scope = liveScope()
        const earlier = scope && !scope.libraryCall ? scope.request.calls.queries.count : 0
        // Whether it repeats shows only once it has a connection, when the caller is gone.
        const wantsStack = earlier > 0 && earlier <= MAX_EAGER_STACKS
        isQuerying = true
        try {
          if (!wantsStack) return send.apply(this, args)
          return scopes.run({ ...scope!, caller: captureStack() }, () => send.apply(this, args))
        } finally {
          isQuerying = false
        }
      }
    })
  }
  for (const name of ['releaseConnection', '_removeConnection'] as const) {
    wrapMethod(prototype, name, (release) => {
      return function (this: Pool, connection) {
        if (holds.size > 0) giveBack(connection)
        return release.call(this, connection)
      }
    })
  }
  wrapMethod(prototype, 'getConnection', (connect) => {
    return function (this: Pool, callback) {
      trackPool(this, readPool)
      const scope = liveScope()
      if (!scope || typeof callback !== 'function') return connect.call(this, callback)
      const { max = 0, used = 0, idle } = readPool(this) ?? {}
      const [startedAt, idleSince] = [now(), idleNow()]
      const isFull = max > 0 && used >= max
      const hold = isQuerying ? undefined : askFor(scope, lenderOf(this))
      const lender = isFull ? lenderOf(this) : undefined
      const waits = lender && scope.request.calls.poolWaits()
      const from = waits?.begin(lender) ?? 0
      // A waiting callback runs in the scope of whichever request releases a connection.
      return connect.call(this, function (...outcome) {
        waits?.end(lender, from)
        if (hold && !outcome[0]) take(outcome[1] as Connection, hold)
        if (isFull) recordPoolWait(scope, idleSince, idleNow(), max)
        else if (idle === 0) for (const hook of observers.connected) hook(startedAt, now())
        return scopes.run(scope, () => callback.apply(this, outcome))
      })
    }
  })
}

function patchPromiseWrapper(prototype: Senders): void {
  for (const name of SENDERS) {
    wrapMethod(prototype, name, (send) => {
      return function (this: { Promise?: unknown }, ...args) {
        const scope = this.Promise === Promise ? liveScope() : undefined
        const run = (): unknown => send.apply(this, args)
        return scope && !scope.libraryCall ? inLibraryCall(scope, { orm: undefined }, run) : run()
      }
    })
  }
}

/** mysql2 3, and with it Drizzle and Kysely. */
export function watchMysql2(): void {
  whenConstructed(PART, ['query', 'execute', 'addCommand'], (found) =>
    patchConnection(found as unknown as Connection),
  )
  whenConstructed(PART, ['getConnection', 'execute', '_removeConnection'], (found) =>
    patchPool(found as unknown as Pool),
  )
  whenConstructed(PART, ['query', 'execute', 'escapeId', 'format'], (found) => {
    if (!('addCommand' in found || '_removeConnection' in found))
      patchPromiseWrapper(found as Senders)
  })
}
