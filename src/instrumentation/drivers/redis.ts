import { Hash } from '../../model/hash.js'
import type { Statement, StatementKind } from '../../model/statement.js'
import { guarded } from '../../platform/notices.js'
import { whenConstructed } from '../emitters.js'
import { wrapMethod } from '../modules.js'
import { LiveQuery } from '../query.js'
import type { LiveRequest } from '../request.js'
import { liveScope, type Scope } from '../scope.js'
import { cannotObserve } from './unobserved.js'

const PART = 'The Redis driver hook'
const READ = /^(M?GET|HM?GET|HGETALL|EXISTS|SMEMBERS|SISMEMBER|[LZ]RANGE|ZSCORE|JSON\.GET)$/
/** The connection's own commands, and those that wait on purpose. */
const CONTROL =
  /^(HELLO|AUTH|CLIENT|SELECT|INFO|PING|QUIT|MULTI|EXEC|(UN)?WATCH|\w*SUBSCRIBE|B[LRZ]\w+|XREAD\w*|WAIT)$/
/** These take many keys or a cursor, so a run of them is chunks or pages. */
const BULK = /^(MGET|MSET|[HSZ]?SCAN|EVAL\w*)$/

type Settle = (outcome: unknown) => void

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

interface IoCommand {
  name: string
  args: unknown[]
  resolve: Settle
  reject: Settle
}

const underWay = new WeakMap<LiveRequest, number>()
const sent = new WeakSet<IoCommand>()

const textOf = (value: unknown): string =>
  typeof value === 'string' ? value.slice(0, 256) : typeof value === 'number' ? String(value) : ''
const hashOf = (text: string): number => new Hash().addText(text).digest()

/** Keys are values, so a shape shows none. `user:7:name` and `user:8:name` are one shape all the same. */
function statementOf(given: string, args: unknown[], isBatched: boolean): Statement {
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
      aggregate: false,
      limited: false,
      ordered: false,
    },
    fingerprint: () => ({ all, item: isBatched || BULK.test(name) ? 0 : hashOf(key), batch: 0 }),
    items: () => [],
  }
}

/** Returns what ends the command. */
const begin = guarded(
  PART,
  (scope: Scope, driver: string, { options = {} }: Client, name: string, args: unknown[]) => {
    const { request } = scope
    // Commands that do not wait for each other share one round trip.
    const others = underWay.get(request) ?? 0
    const { host, port } = options.socket ?? options
    const query = new LiveQuery(scope)
    const statement = statementOf(name, args, others > 0)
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
  },
)

function patchIoredis(prototype: Client): void {
  wrapMethod(prototype, 'sendCommand', (send) => {
    return function (this: Client, ...args) {
      const command = args[0] as IoCommand
      const scope = liveScope()
      // A command passes here again after it has waited for the connection.
      const end =
        scope &&
        command &&
        !sent.has(command) &&
        begin(scope, 'ioredis', this, command.name, command.args)
      if (end) {
        sent.add(command)
        const { resolve, reject } = command
        command.resolve = (value) => (end(false), resolve.call(command, value))
        command.reject = (error) => (end(true), reject.call(command, error))
      }
      return send.apply(this, args)
    }
  })
}

async function followed(pending: unknown, end: (failed: boolean) => void): Promise<unknown> {
  let failed = true
  try {
    const reply = await pending
    failed = false
    return reply
  } finally {
    end(failed)
  }
}

function patchNodeRedis(prototype: Client): void {
  wrapMethod(prototype, 'sendCommand', (send) => {
    return function (this: Client, ...args) {
      const [words] = args
      const scope = Array.isArray(words) ? liveScope() : undefined
      const end =
        scope &&
        begin(
          scope,
          'redis',
          this,
          textOf((words as unknown[])[0]),
          (words as unknown[]).slice(1, 9),
        )
      const pending = send.apply(this, args)
      return end ? followed(pending, end) : pending
    }
  })
}

/** ioredis 5 and 6, and node-redis 5 and 6. */
export function watchRedis(): void {
  whenConstructed(PART, ['sendCommand', 'flushQueue', 'silentEmit'], (found) =>
    patchIoredis(found as unknown as Client),
  )
  whenConstructed(PART, ['sendCommand', '_executeCommand', '_executePipeline'], (found) =>
    patchNodeRedis(found as unknown as Client),
  )
  whenConstructed(PART, ['sendCommand', 'executeIsolated'], () =>
    cannotObserve('node-redis 4', 'Version 5 can.'),
  )
}
