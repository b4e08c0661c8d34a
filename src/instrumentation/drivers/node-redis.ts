import type { Target } from '../../model/call.js'
import { guarded } from '../../platform/notices.js'
import { whenConstructed, type Methods } from '../patching/emitters.js'
import { wrapMethod } from '../patching/modules.js'
import { liveScope } from '../requests/scope.js'
import { begin, keepScopeOfCallback, sending, type Client, type End } from './redis.js'
import { checkVersion } from './versions.js'

const PART = 'The node-redis driver hook'

type Origin = Pick<Target, 'driver' | 'generation'>
type Method = (this: Client, ...args: unknown[]) => unknown
/** From a method's arguments, the words of each command that it sends. */
type Reader = (...args: never[]) => unknown[]

/** Version 4's description of a command. */
interface Command {
  transformArguments(...args: unknown[]): unknown
}

/** With `isolated`, version 4 hands a command to a second client's `sendCommand`, which counts it. */
interface Options {
  isolated?: boolean
}

const SINCE_1: Origin = { driver: 'redis' }
const SINCE_2: Origin = { driver: 'redis', generation: 2 }

const single = (words: unknown): unknown[] => [words]
const pipeline = (queued: { args: unknown }[]): unknown[] => queued.map(({ args }) => args)
const transaction = (queued: { args: unknown }[]): unknown[] => [
  ['MULTI'],
  ...pipeline(queued),
  ['EXEC'],
]

const nameOf = (word: unknown): string => (typeof word === 'string' ? word : '')

const beginAll = guarded(
  PART,
  (origin: Origin, client: Client, read: Reader, args: unknown[]): End | undefined => {
    const scope = liveScope()
    if (!scope) return undefined
    const ends = read(...(args as never[]))
      .filter((words) => Array.isArray(words))
      .map((words) => begin(scope, origin, client, nameOf(words[0]), words.slice(1, 9)))
    return (failed) => ends.forEach((end) => end(failed))
  },
)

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

function follow(prototype: Methods, name: string, origin: Origin, read: Reader): void {
  wrapMethod(prototype as Record<string, Method>, name, (send) => {
    return function (...args) {
      const end = beginAll(origin, this, read, args)
      const pending = sending(() => send.apply(this, args), end)
      return end ? followed(pending, end) : pending
    }
  })
}

/**
 * Each of version 4's commands holds on to `commandsExecutor` from before there was a client, and
 * that sends through a private method. But they run it with `.call`, which a function can override.
 */
function followExecutor(execute: Method): void {
  function call(client: Client, command: Command, given: unknown[], ...rest: unknown[]): unknown {
    if (!liveScope() || (given?.[0] as Options | undefined)?.isolated)
      return execute.apply(client, [command, given, ...rest])
    let end: End | undefined
    const transformArguments = (...args: unknown[]): unknown => {
      const words = command.transformArguments(...args)
      end = beginAll(SINCE_2, client, single, [words])
      return words
    }
    const watched = Object.create(command, { transformArguments: { value: transformArguments } })
    const pending = execute.apply(client, [watched, given, ...rest])
    return end ? followed(pending, end) : pending
  }
  Object.defineProperty(execute, 'call', { value: call, configurable: true, writable: true })
}

function patchVersion4(prototype: Methods): void {
  followExecutor(prototype.commandsExecutor as Method)
  follow(prototype, 'sendCommand', SINCE_2, (words, options?: Options) =>
    options?.isolated ? [] : [words],
  )
  follow(prototype, 'multiExecutor', SINCE_2, (queued, _database, chain: symbol | undefined) =>
    chain ? transaction(queued) : pipeline(queued),
  )
  follow(
    prototype,
    'executeScript',
    SINCE_2,
    ({ SHA1 }: { SHA1: string }, args: unknown[], options?: Options) =>
      options?.isolated ? [] : [['EVALSHA', SHA1, ...args]],
  )
  follow(
    prototype,
    'executeFunction',
    SINCE_2,
    (name: string, _function, args: unknown[], options?: Options) =>
      options?.isolated ? [] : [['FCALL', name, ...args]],
  )
}

/** node-redis 4 to 6, with their clusters and pools. */
export function watchNodeRedis(): void {
  whenConstructed(PART, ['sendCommand', 'commandsExecutor', 'executeIsolated'], patchVersion4)
  whenConstructed(PART, ['sendCommand', '_executeCommand', '_executePipeline'], (client) => {
    checkVersion('redis', client, ['sendCommand'])
    follow(client, 'sendCommand', SINCE_1, single)
    follow(client, '_executePipeline', SINCE_2, pipeline)
    follow(client, '_executeMulti', SINCE_2, transaction)
  })
  whenConstructed(PART, ['execute', 'sendCommand', 'MULTI'], (pool) =>
    keepScopeOfCallback(pool, 'execute'),
  )
}
