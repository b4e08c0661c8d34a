// The net under all drivers: a socket to a database's port is watched until a request writes its
// first statement to it. After that it costs nothing, and no other socket costs more than a look-up.
import type { Socket } from 'node:net'
import { now } from '../../../platform/clock.js'
import { guarded } from '../../../platform/notices.js'
import { whenConstructed } from '../../patching/emitters.js'
import { wrapMethod } from '../../patching/modules.js'
import { liveScope } from '../../requests/scope.js'
import { databasePorts, type System } from '../systems.js'
import { hasNoticeAbout } from '../unobserved.js'
import { accountFor } from './accounts.js'
import { headOf, isHttp, isPlainCommand, isStatement } from './statements.js'

const PART = 'Watching database sockets'
/** A connection that serves no request is let go after this many writes. */
const MAX_WRITES = 1000
/** Where the protocol is not known, more writes than this are more than a handshake. */
const HANDSHAKE_WRITES = 12

type Method = (this: Socket, ...args: unknown[]) => unknown

interface Watch {
  system: System
  port: number
  /** When it was opened, on the clock of requests. */
  openedAt: number
  stop(): void
}

const watches = new WeakMap<object, Watch>()
let ports: Map<number, System> | undefined

function watchWrites(socket: Socket, { system, port, openedAt }: Omit<Watch, 'stop'>): void {
  const write = socket.write as Method
  let writes = 0
  const put = (value: Method): boolean =>
    Reflect.defineProperty(socket, 'write', { value, configurable: true, writable: true })
  const stop = (): void => {
    watches.delete(socket)
    if (socket.write === watched) put(write)
  }
  const look = guarded(PART, (chunk: unknown) => {
    const isFirst = ++writes === 1
    const scope = liveScope()
    if (writes > MAX_WRITES || (isFirst && isHttp(headOf(chunk)))) return stop()
    if (!scope || scope.ignored) return
    const { request } = scope
    const head = headOf(chunk)
    const isUse =
      (isFirst && isPlainCommand(head)) ||
      (isStatement(system.id, head) ?? (writes > HANDSHAKE_WRITES || request.startedAt > openedAt))
    if (!isUse) return
    stop()
    accountFor({ request, system, port })
  })
  const watched: Method = function (...args) {
    // A driver may have kept this function.
    if (watches.get(socket) === watch) look(args[0])
    return write.apply(this, args)
  }
  const watch = { system, port, openedAt, stop }
  watches.set(socket, watch)
  put(watched)
}

const opened = guarded(PART, (socket: Socket, first: unknown) => {
  // `net.connect` passes its arguments as one list.
  const given: unknown = Array.isArray(first) ? first[0] : first
  const port = Number(
    typeof given === 'object' ? (given as { port?: unknown } | null)?.port : given,
  )
  const system = (ports ??= databasePorts(process.env)).get(port)
  if (system && !hasNoticeAbout(system.id)) watchWrites(socket, { system, port, openedAt: now() })
})

/** Postgres and MySQL clients turn to TLS after a first exchange, and then write to a second socket. */
const secured = guarded(PART, (socket: Socket, plain: unknown) => {
  const watch = plain ? watches.get(plain) : undefined
  watch?.stop()
  if (watch) watchWrites(socket, watch)
})

/** Node's `net.client.socket` channel would miss `socket.connect()` and TLS on Node.js 20. */
export function watchSockets(): void {
  const { prototype } = process.getBuiltinModule('node:net').Socket
  wrapMethod(prototype as { connect: Method }, 'connect', (connect) => {
    return function (...args) {
      // Afterwards, because `connect` puts the prototype's `write` back.
      const result = connect.apply(this, args)
      opened(this, args[0])
      return result
    }
  })
  whenConstructed(PART, ['_init', '_wrapHandle', 'getPeerCertificate'], (tls) => {
    wrapMethod(tls as Record<string, Method>, '_init', (init) => {
      return function (...args) {
        secured(this, args[0])
        return init.apply(this, args)
      }
    })
  })
}
