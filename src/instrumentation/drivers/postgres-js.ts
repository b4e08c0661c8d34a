import type { Target } from '../../model/call.js'
import type { Statement } from '../../model/statement.js'
import { moment, type Moment } from '../../platform/clock.js'
import { guarded } from '../../platform/notices.js'
import { parseStatement } from '../../sql/statement.js'
import { whenAssigned } from '../patching/assignments.js'
import { wrapMethod } from '../patching/modules.js'
import { observers } from '../requests/observers.js'
import { LiveCall, traced } from '../calls/live-call.js'
import type { Fields } from '../calls/results.js'
import { holds, type Lender } from '../connections/holds.js'
import { answered, sending } from '../connections/statements.js'
import type { LiveRequest } from '../requests/live-request.js'
import { liveScope, type Scope } from '../requests/scope.js'
import { lenders, sendingUnfollowed, watchReservations } from './postgres-js-holds.js'
import { checkVersion } from './versions.js'

const PART = 'The postgres.js driver hook'

type Settle = (outcome: unknown) => void

interface Options {
  host: string[]
  port: number[]
  database: string
  max: number
}

/** The fields of postgres.js's `Query`, in versions 3 and 4, that are read here. */
interface Query extends Promise<unknown> {
  executed: boolean
  active?: boolean
  strings: string[]
  args: unknown[]
  cursorRows?: number
  streaming?: boolean
  /** Version 4. */
  handler: { options?: Options }
  built?: { text: string; values: unknown[] } | null
  /** Version 3. One function for each call of `postgres()`. */
  canceller?: object | null
  string?: string
  parameters?: unknown[]
  /** The connection's backend, assigned when the query is written to it. */
  state: object | null
  handle(this: Query): unknown
  resolve: Settle
  reject: Settle
}

const databases = new WeakMap<object, Target>()
const connections = new WeakMap<object, { ended: Moment; request: WeakRef<LiveRequest> }>()
const live = new WeakMap<Query, LiveCall>()
let clients = 0

function databaseOf(client: object, options?: Options): Target {
  let database = databases.get(client)
  if (!database) {
    const id = options ? `${options.host}:${options.port}/${options.database}` : `#${++clients}`
    databases.set(client, (database = { driver: 'postgres', system: 'postgresql', id }))
  }
  return database
}

/** The text is built at the last moment; a query that failed before that has only its template. */
function statementOf({ built, string, strings }: Query): Statement {
  return parseStatement(built?.text ?? string ?? strings.join('?'), 'postgres')
}

/** Whether it can matter to a hold. Most cannot, and are not parsed before their end. */
function mayBeHeld(source: Query, connection: object): boolean {
  return holds.has(connection) || /^\s*(begin|start)\b/i.test(source.strings[0] ?? '')
}

/** Calls `tell` when the query is written to a connection, with that connection's backend. */
function whenSent(source: Query, tell: (backend: object) => void): void {
  let connection = source.state
  Object.defineProperty(source, 'state', {
    get: () => connection,
    set(backend: object) {
      connection = backend
      tell(backend)
    },
  })
}

/** Returns what the query's hold is known by, if it has one. */
const noteSent = guarded(PART, (source: Query, backend: object, scope: Scope, lender?: Lender) => {
  const connection = holds.has(source.handler) ? source.handler : backend
  if (!mayBeHeld(source, connection)) return undefined
  sending(connection, statementOf(source).shape, scope, true, lender)
  return connection
})

function followUntimed(source: Query): void {
  if (holds.has(source.handler)) sendingUnfollowed(source.handler, source)
  else if (holds.size > 0)
    whenSent(
      source,
      guarded(PART, (backend) => sendingUnfollowed(backend, source)),
    )
}

function describe(query: LiveCall, source: Query, database: Target): void {
  const text = source.built?.text ?? source.string
  const values = source.built?.values ?? (text === undefined ? source.args : source.parameters)
  query.describe(database, statementOf(source), values)
}

const begin = guarded(PART, (source: Query) => {
  const scope = liveScope()
  const { options } = source.handler
  // The driver's own start-up queries belong to no client.
  const client = options ?? source.canceller
  if (!scope || !client) return followUntimed(source)

  const database = databaseOf(client, options)
  const query = new LiveCall(scope)
  if (source.cursorRows !== undefined || source.streaming) {
    // The app reads these at its own pace, so they are counted but not timed.
    describe(query, source, database)
    query.end(0, false)
    return followUntimed(source)
  }
  live.set(source, query)

  const startedAt = moment()
  const lender = lenders.get(client)
  const waits = scope.request.calls.poolWaits()
  let waitingSince: number | undefined = waits.begin(lender)
  let connection = source.state
  /** What its hold is known by, if it has one. */
  let held: object | undefined
  whenSent(source, (backend) => {
    const sent = moment()
    connection = backend
    query.notBefore(sent)
    if (!connections.has(backend))
      for (const hook of observers.connected) hook(startedAt.at, sent.at)
    // It is written again if its prepared statement has gone stale.
    if (waitingSince === undefined) return
    waits.end(lender, waitingSince)
    waitingSince = undefined
    held = noteSent(source, backend, scope, lender)
  })

  const end = guarded(PART, (rows: number, failed: boolean) => {
    source.resolve = resolve
    source.reject = reject
    if (waitingSince !== undefined) waits.end(lender, waitingSince)
    waitingSince = undefined
    if (held) answered(held, failed)
    describe(query, source, database)
    if (options?.max === 1) query.queuesIn(database)
    // Queries are pipelined: this one began when the one before it on its connection ended.
    const before = connection ? connections.get(connection) : undefined
    query.notBefore(before?.ended)
    if (before && before.ended.at > startedAt.at && before.request.deref() !== scope.request) {
      query.waitedForPool(options?.max)
    }
    const ended = query.end(rows, failed)
    if (connection) connections.set(connection, { ended, request: new WeakRef(scope.request) })
  })
  const { resolve, reject } = source
  source.resolve = (result) => {
    end((result as { count?: number } | undefined)?.count ?? 0, false)
    query.returned(result, (result as { columns?: Fields } | undefined)?.columns)
    resolve.call(source, result)
  }
  source.reject = (error) => {
    end(0, true)
    reject.call(source, error)
  }
})

function patchQueryClass(prototype: Query): void {
  // From now on, this class's assignments no longer reach the setter below.
  Object.defineProperty(prototype, 'tagged', { value: undefined, writable: true })
  wrapMethod(prototype, 'handle', (handle) => {
    return function (this: Query) {
      if (!this.executed) begin(this)
      return handle.call(this)
    }
  })
  wrapMethod(prototype, 'then', (then) => {
    return function (this: Query, fulfilled, rejected) {
      this.handle()
      const query = live.get(this)
      if (!query) return then.call(this, fulfilled, rejected)
      return traced(query, then.call(this)).then(fulfilled, rejected)
    } as typeof then
  })
  checkVersion('postgres', prototype, ['handle'])
}

/**
 * postgres.js 3 and 4. Next.js bundles it, once for each layer, so there is no module to patch.
 * Version 3 has no diagnostics channel, and version 4's gives neither parameters nor a caller.
 * But its `Query` extends `Promise`, and the constructor assigns `this.tagged`: a setter of that
 * name meets every copy of the class at its first query, and costs other promises nothing.
 */
export function watchPostgresJs(): void {
  whenAssigned(PART, Promise.prototype, 'tagged', (query) => {
    const prototype = Object.getPrototypeOf(query) as Query
    if (['handle', 'cursor', 'simple'].every((name) => Object.hasOwn(prototype, name))) {
      patchQueryClass(prototype)
    }
  })
  watchReservations()
}
