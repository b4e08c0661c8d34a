import { guarded } from '../../platform/notices.js'
import { whenConstructed } from '../patching/emitters.js'
import { wrapMethod } from '../patching/modules.js'
import { liveScope } from '../requests/scope.js'
import { begin, keepScopeOfCallback, sending, type Client, type End } from './redis.js'
import { checkVersion } from './versions.js'

const PART = 'The ioredis driver hook'

type Method = (this: unknown, ...args: unknown[]) => unknown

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

const met = new WeakSet<object>()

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
  const end = begin(scope, { driver: 'ioredis' }, client, command.name, command.args)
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

/** ioredis 5 and 6, with their clusters. */
export function watchIoredis(): void {
  whenConstructed(PART, ['sendCommand', 'flushQueue', 'silentEmit'], (found) => {
    checkVersion('ioredis', found, ['sendCommand'])
    patchIoredis(found as unknown as IoClient)
  })
  whenConstructed(PART, ['sendCommand', 'refreshSlotsCache', 'delayUntilReady'], (cluster) => {
    patchIoredis(cluster as unknown as IoClient)
    keepScopeOfCallback(cluster, 'delayUntilReady')
  })
}
