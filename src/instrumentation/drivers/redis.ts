// What the Redis drivers share: a command as a call.
import { Hash } from '../../text/hash.js'
import type { Target } from '../../model/call.js'
import type { Statement, StatementKind } from '../../model/statement.js'
import { guarded } from '../../platform/notices.js'
import { hashValue } from '../../sql/values.js'
import type { Methods } from '../patching/emitters.js'
import { wrapMethod } from '../patching/modules.js'
import { LiveCall } from '../calls/live-call.js'
import type { LiveRequest } from '../requests/live-request.js'
import { scopes, type Scope } from '../requests/scope.js'

const PART = 'The Redis driver hook'
const READ = /^(M?GET|HM?GET|HGETALL|EXISTS|SMEMBERS|SISMEMBER|[LZ]RANGE|ZSCORE|JSON\.GET)$/
/** The connection's own commands, and those that wait on purpose. */
const CONTROL =
  /^(HELLO|AUTH|CLIENT|CLUSTER|ASKING|READONLY|SELECT|INFO|PING|QUIT|MULTI|EXEC|(UN)?WATCH|\w*SUBSCRIBE|B[LRZ]\w+|XREAD\w*|WAIT)$/
/** These take many keys or a cursor, so a run of them is chunks or pages. */
const BULK = /^(MGET|MSET|[HSZ]?SCAN|EVAL\w*)$/

type Method = (this: unknown, ...args: unknown[]) => unknown
export type End = (failed: boolean) => void

export interface Client {
  options?: {
    host?: string
    port?: number
    db?: number
    url?: string
    socket?: { host?: string; port?: number }
  }
  sendCommand(this: Client, ...args: unknown[]): unknown
}

const underWay = new WeakMap<LiveRequest, number>()

const textOf = (value: unknown): string =>
  typeof value === 'string' ? value.slice(0, 256) : typeof value === 'number' ? String(value) : ''
const hashOf = (text: string): number => new Hash().addText(text).digest()

/** Keys are values, so a shape shows none. `user:7:name` and `user:8:name` are one shape all the same. */
export function statementOf(given: string, args: unknown[], isBatched: boolean): Statement {
  const name = /^[\w.]{1,32}$/.test(given) ? given.toUpperCase() : 'COMMAND'
  const key = textOf(args[0])
  const masked = key.replace(/[^:]*[\d@][^:]*/g, '*')
  const kind: StatementKind = READ.test(name) ? 'read' : CONTROL.test(name) ? 'control' : 'write'
  const all = hashOf(args.slice(0, 8).map(textOf).join('\0'))
  return {
    shape: {
      text: `${name} ?`,
      key: `${name} ${masked === key ? key.replace(/:[^:]*$/, ':*') : masked}`,
      summary: name,
      operation: name,
      kind,
    },
    fingerprint: () => ({ all, item: isBatched || BULK.test(name) ? 0 : hashOf(key), batch: 0 }),
    items: () =>
      [key, ...key.split(':')].map((part) => ({ column: undefined, hash: hashValue(part) })),
  }
}

export function begin(
  scope: Scope,
  { driver, generation }: Pick<Target, 'driver' | 'generation'>,
  { options = {} }: Client,
  name: string,
  args: unknown[],
): End {
  const { request } = scope
  // Commands that do not wait for each other share one round trip.
  const others = underWay.get(request) ?? 0
  const { host, port } = options.socket ?? options
  const statement = statementOf(name, args, others > 0)
  const query = new LiveCall(scope)
  // A group has one generation, so commands of different ones must not share it.
  const id = `${options.url ?? host}:${port}/${options.db} ${generation}`
  query.describe({ driver, generation, system: 'redis', id }, statement, undefined)
  query.noteCaller()
  let step = statement.shape.kind === 'control' ? 0 : 1
  underWay.set(request, others + step)
  return guarded(PART, (failed: boolean) => {
    underWay.set(request, underWay.get(request)! - step)
    step = 0
    query.end(0, failed)
    query.noteCaller()
  })
}

/** A command that the driver throws on has ended too. */
export function sending(send: () => unknown, end: End | undefined): unknown {
  try {
    return send()
  } catch (error) {
    end?.(true)
    throw error
  }
}

/** For a method whose callback waits in a queue, and is then called by whoever frees that. */
export function keepScopeOfCallback(prototype: Methods, name: string): void {
  wrapMethod(prototype as Record<string, Method>, name, (method) => {
    return function (callback, ...rest) {
      if (typeof callback !== 'function') return method.call(this, callback, ...rest)
      const scope = scopes.getStore()
      const bound: Method = function (...args) {
        return scopes.run(scope, () => Reflect.apply(callback, this, args) as unknown)
      }
      return method.call(this, bound, ...rest)
    }
  })
}
