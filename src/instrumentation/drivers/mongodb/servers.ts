// Every command of the app's passes `Server.command`, in the async context of its caller.
// Handshakes, authentication and heartbeats go straight to a connection, and are never met.
import type { Target } from '../../../model/call.js'
import type { PoolUse } from '../../../model/pool-use.js'
import { nextBatchOf, statementOf } from '../../../mongodb/statement.js'
import { hashBson, type Document } from '../../../mongodb/values.js'
import { moment, type Moment } from '../../../platform/clock.js'
import { guarded } from '../../../platform/notices.js'
import { LiveCall } from '../../calls/live-call.js'
import { trackPool } from '../../calls/pools.js'
import { wrapMethod } from '../../patching/modules.js'
import type { LiveRequest } from '../../requests/live-request.js'
import { liveScope, type Scope } from '../../requests/scope.js'
import { originIn, PART, scopeOfCommand, showCaller, type Origin } from './origins.js'
import { readReply } from './replies.js'

/** Open cursors that are followed in one request. The batches of any more are only counted. */
const MAX_CURSORS = 100
const HOUSEKEEPING = /^(endSessions|killCursors)$/

export interface Pool {
  options: { maxPoolSize: number }
  closed: boolean
  availableConnectionCount: number
  currentCheckedOutCount: number
  pendingConnectionCount: number
  waitQueueSize: number
  checkOut(this: Pool, ...args: unknown[]): unknown
  /** Only up to 6.3, which works with callbacks. */
  withConnection?: unknown
}

export interface Server {
  pool?: Pool
  topology?: { s?: { options?: { hosts?: unknown[]; srvHost?: string } } }
  command(this: Server, ...args: unknown[]): unknown
}

interface Namespace {
  db: string
}

/** From 6.19 on. It makes its command only once it has a connection. */
interface Operation {
  ns: Namespace
  commandName: string
  options?: Document
  buildCommand(this: Operation, ...args: unknown[]): Document
}

interface Cursor {
  query: LiveCall
  hash: number
  batches: number
}

const cursorsOf = new WeakMap<LiveRequest, Map<string, Cursor>>()
const deployments = new WeakMap<Server, string>()

/** The members of a replica set are one database, whichever of them answers. */
function targetOf(server: Server, { db }: Namespace): Target {
  let hosts = deployments.get(server)
  if (hosts === undefined) {
    const options = server.topology?.s?.options
    deployments.set(server, (hosts = options?.srvHost ?? String(options?.hosts)))
  }
  return { driver: 'mongodb', system: 'mongodb', id: `${hosts}/${db}`, generation: 2 }
}

/** One command on its way. */
class Sending {
  private readonly origin: Origin | undefined
  private readonly call: LiveCall
  private cursor: Cursor | undefined
  /** The size of the pool, if that had no connection to spare. */
  fullPool: number | undefined
  acquired: Moment | undefined

  constructor(private readonly scope: Scope) {
    this.origin = originIn(scope)
    this.call = new LiveCall(scopeOfCommand(scope, this.origin))
    this.call.mayBeLarge ||= !this.origin?.readsAll
  }

  describe(target: Target, command: Document): void {
    const { call, origin } = this
    if (command.getMore === undefined) {
      const statement = statementOf(command, origin)
      this.cursor = { query: call, hash: statement.fingerprint(undefined).all, batches: 0 }
      call.describe(target, statement, undefined)
    } else {
      const id = String(command.getMore)
      const cursors = cursorsOf.get(this.scope.request)
      const cursor = (this.cursor = cursors?.get(id) ?? {
        query: call,
        hash: hashBson(id),
        batches: 0,
      })
      cursors?.delete(id)
      call.describe(
        target,
        nextBatchOf(command.collection, cursor.hash, ++cursor.batches),
        undefined,
      )
    }
    call.noteCaller()
    showCaller(origin)
  }

  /** `reply` is `undefined` if it failed. */
  end(reply: unknown): void {
    const { call, cursor, fullPool, origin } = this
    call.notBefore(this.acquired)
    if (fullPool) {
      call.waitedForPool(fullPool)
      this.scope.request.calls.poolOption = 'maxPoolSize'
    }
    const outcome = reply && cursor ? read(reply, cursor.query) : undefined
    const { rows = 0, failed = reply === undefined, cursorId } = outcome ?? {}
    call.end(rows, failed)
    if (cursor && cursor.query !== call) cursor.query.amend(rows, false)
    if (cursor && cursorId) this.keep(cursorId, cursor)
    call.noteCaller()
    showCaller(origin)
  }

  private keep(id: string, cursor: Cursor): void {
    const { request } = this.scope
    if (request.finished) return
    const cursors = cursorsOf.get(request) ?? new Map<string, Cursor>()
    if (cursors.size < MAX_CURSORS) cursorsOf.set(request, cursors.set(id, cursor))
  }
}

const read = guarded(PART, readReply)
const end = guarded(PART, (sending: Sending, reply: unknown) => sending.end(reply))
const describe = guarded(
  PART,
  (sending: Sending, server: Server, namespace: Namespace, command: Document) =>
    sending.describe(targetOf(server, namespace), command),
)

const begin = guarded(PART, (scope: Scope, server: Server, args: unknown[]) => {
  if (!server.pool || server.pool.withConnection) return undefined
  const operation = args[0] as Operation
  const { buildCommand } = Object.getPrototypeOf(operation) as Partial<Operation>
  const name = buildCommand ? operation.commandName : Object.keys(args[1] as Document)[0]!
  const options = buildCommand ? operation.options : (args[2] as Document | undefined)
  // The further batches of a tailable cursor wait on purpose.
  if (HOUSEKEEPING.test(name) || (name === 'getMore' && options?.tailable)) return undefined

  const sending = new Sending(scope)
  if (!buildCommand) describe(sending, server, args[0] as Namespace, args[1] as Document)
  else {
    operation.buildCommand = function (...given) {
      const command = buildCommand.apply(this, given)
      describe(sending, server, this.ns, command)
      return command
    }
  }
  return sending
})

async function settled(sending: Sending, send: () => unknown): Promise<unknown> {
  let reply: unknown
  try {
    return (reply = await send())
  } finally {
    end(sending, reply)
  }
}

/** `Server.command` is asking its pool for a connection for this. */
let connecting: Sending | undefined

export function patchServer(prototype: Server): void {
  wrapMethod(prototype, 'command', (send) => {
    return function (this: Server, ...args) {
      const scope = liveScope()
      const sending = scope && begin(scope, this, args)
      if (!sending) return send.apply(this, args)
      connecting = sending
      try {
        return settled(sending, () => send.apply(this, args))
      } finally {
        connecting = undefined
      }
    }
  })
}

function readPool(pool: Pool): PoolUse | undefined {
  if (pool.closed) return undefined
  const {
    currentCheckedOutCount: used,
    availableConnectionCount: idle,
    waitQueueSize: waiting,
  } = pool
  // A `maxPoolSize` of 0 is no limit.
  return { system: 'mongodb', max: pool.options.maxPoolSize || used + idle, used, idle, waiting }
}

const notePool = guarded(PART, (pool: Pool, sending: Sending | undefined) => {
  trackPool(pool, readPool)
  // The pool serves its queue a microtask later, so those in it have first claim on idle connections.
  const claimed = pool.currentCheckedOutCount + pool.pendingConnectionCount + pool.waitQueueSize
  if (sending && claimed >= pool.options.maxPoolSize) sending.fullPool = pool.options.maxPoolSize
})

export function patchPool(prototype: Pool): void {
  wrapMethod(prototype, 'checkOut', (checkOut) => {
    return function (this: Pool, ...args) {
      const sending = connecting
      connecting = undefined
      notePool(this, sending)
      const pending = checkOut.apply(this, args)
      if (sending && pending instanceof Promise) {
        const acquired = (): void => void (sending.acquired = moment())
        pending.then(acquired, acquired)
      }
      return pending
    }
  })
}
