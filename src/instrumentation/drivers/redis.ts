import { Hash } from '../../text/hash.js'
import type { Statement, StatementKind } from '../../model/statement.js'
import { guarded } from '../../platform/notices.js'
import { hashValue } from '../../sql/values.js'
import { whenConstructed, type Methods } from '../patching/emitters.js'
import { wrapMethod } from '../patching/modules.js'
import { LiveCall } from '../calls/live-call.js'
import type { LiveRequest } from '../requests/live-request.js'
import { liveScope, scopes, type Scope } from '../requests/scope.js'
import { cannotObserve } from './unobserved.js'

const PART = 'The Redis driver hook'
const READ = /^(M?GET|HM?GET|HGETALL|EXISTS|SMEMBERS|SISMEMBER|[LZ]RANGE|ZSCORE|JSON\.GET)$/
/** The connection's own commands, and those that wait on purpose. */
const CONTROL =
  /^(HELLO|AUTH|CLIENT|CLUSTER|ASKING|READONLY|SELECT|INFO|PING|QUIT|MULTI|EXEC|(UN)?WATCH|\w*SUBSCRIBE|B[LRZ]\w+|XREAD\w*|WAIT)$/
/** These take many keys or a cursor, so a run of them is chunks or pages. */
const BULK = /^(MGET|MSET|[HSZ]?SCAN|EVAL\w*)$/

type Method = (this: unknown, ...args: unknown[]) => unknown
type End = (failed: boolean) => void

interface Client {
  options?: {
    host?: string
    port?: number
    db?: number
    url?: string
    socket?: { host?: string; port?: number }
  }
  sendCommand(this: Client, ...args: unknown[]): unknown
}

interface IoClient extends Client {
  pipeline(this: IoClient, ...args: unknown[]): IoPipeline
  _autoPipelines?: Map<string, IoPipeline>
}

interface IoPipeline {
  redis: IoClient
  isCluster?: boolean
  promise: Promise<unknown>
  sendCommand(this: IoPipeline, ...args: unknown[]): unknown
}

interface IoCommand {
  name: string
  args: unknown[]
  resolve: Method
  reject: Method
}

const underWay = new WeakMap<LiveRequest, number>()
const met = new WeakSet<object>()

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

function begin(
  scope: Scope,
  driver: string,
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
  query.describe(
    { driver, system: 'redis', id: `${options.url ?? host}:${port}/${options.db}` },
    statement,
    undefined,
  )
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
function sending(send: () => unknown, end: End | undefined): unknown {
  try {
    return send()
  } catch (error) {
    end?.(true)
    throw error
  }
}

/** For a method whose callback waits in a queue, and is then called by whoever frees that. */
function keepScopeOfCallback(prototype: Methods, name: string): void {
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

/**
 * A command belongs where it is first met, even if that is no request. It passes again, in the scope
 * of whoever opened the connection or the batch, after a wait or on its way to a cluster's node.
 */
const meet = guarded(PART, (client: Client, given: unknown): End | undefined => {
  if (typeof given !== 'object' || !given || met.has(given)) return undefined
  met.add(given)
  const scope = liveScope()
  const command = given as IoCommand
  if (!scope || typeof command.resolve !== 'function' || !Array.isArray(command.args))
    return undefined
  const end = begin(scope, 'ioredis', client, command.name, command.args)
  for (const name of ['resolve', 'reject'] as const) {
    const settle = command[name]
    const ending: Method = function (...args) {
      end(name === 'reject')
      return settle.apply(this, args)
    }
    if (!Reflect.set(command, name, ending)) end(false)
  }
  return end
})

/** One automatic pipeline carries the commands of many requests. The app's own may never be run. */
const meetIfAutomatic = guarded(PART, (pipeline: IoPipeline, command: unknown) => {
  const { redis } = pipeline
  if (![...(redis._autoPipelines?.values() ?? [])].includes(pipeline)) return
  const end = meet(redis, command)
  // A cluster can refuse a whole pipeline, and then settles none of its commands.
  if (end && pipeline.isCluster) pipeline.promise.catch(() => end(true))
})

const patchPipelines = guarded(PART, (pipeline: IoPipeline) => {
  const prototype = Object.getPrototypeOf(pipeline) as IoPipeline
  if (met.has(prototype)) return
  met.add(prototype)
  wrapMethod(prototype, 'sendCommand', (enqueue) => {
    return function (...args) {
      const result = enqueue.apply(this, args)
      meetIfAutomatic(this, args[0])
      return result
    }
  })
})

function patchIoredis(prototype: IoClient): void {
  wrapMethod(prototype, 'sendCommand', (send) => {
    return function (this: Client, ...args) {
      return sending(() => send.apply(this, args), meet(this, args[0]))
    }
  })
  // A pipeline is no event emitter, so its class is found through the first one.
  wrapMethod(prototype, 'pipeline', (create) => {
    return function (...args) {
      const pipeline = create.apply(this, args)
      patchPipelines(pipeline)
      return pipeline
    }
  })
}

async function followed(pending: unknown, end: End): Promise<unknown> {
  let failed = true
  try {
    const reply = await pending
    failed = false
    return reply
  } finally {
    end(failed)
  }
}

const beginWords = guarded(PART, (client: Client, words: unknown): End | undefined => {
  const scope = liveScope()
  if (!scope || !Array.isArray(words)) return undefined
  return begin(scope, 'redis', client, textOf(words[0]), words.slice(1, 9))
})

function patchNodeRedis(prototype: Client): void {
  wrapMethod(prototype, 'sendCommand', (send) => {
    return function (this: Client, ...args) {
      const end = beginWords(this, args[0])
      const pending = sending(() => send.apply(this, args), end)
      return end ? followed(pending, end) : pending
    }
  })
}

/** ioredis 5 and 6 with their clusters, and node-redis 5 and 6 with their pools. */
export function watchRedis(): void {
  whenConstructed(PART, ['sendCommand', 'flushQueue', 'silentEmit'], (found) =>
    patchIoredis(found as unknown as IoClient),
  )
  whenConstructed(PART, ['sendCommand', 'refreshSlotsCache', 'delayUntilReady'], (cluster) => {
    patchIoredis(cluster as unknown as IoClient)
    keepScopeOfCallback(cluster, 'delayUntilReady')
  })
  whenConstructed(PART, ['execute', 'sendCommand', 'MULTI'], (pool) =>
    keepScopeOfCallback(pool, 'execute'),
  )
  whenConstructed(PART, ['sendCommand', '_executeCommand', '_executePipeline'], (found) =>
    patchNodeRedis(found as unknown as Client),
  )
  whenConstructed(PART, ['sendCommand', 'executeIsolated'], () =>
    cannotObserve('node-redis 4', 'Version 5 can.'),
  )
}
