// Requests on a serverless platform, which freezes the process once it has nothing left to wait for.
import { guarded } from '../../platform/notices.js'
import { platformWaitUntil, watchPlatformWaitUntil } from '../../hosts/request-context.js'
import { wrapMethod } from '../patching/modules.js'
import type { WaitUntil } from '../next/server.js'
import { observers } from './observers.js'
import type { LiveRequest } from './live-request.js'
import { liveScope, scopes } from './scope.js'

const PART = 'Following the platform'

const noteAppsWait = guarded(PART, (work: Promise<unknown>) =>
  liveScope()?.request.holdUntil(work, 'platform'),
)

/** Finds out whether a platform runs the request. `offered` is the `waitUntil` that Next.js has. */
export const followPlatform = guarded(PART, (request: LiveRequest, offered?: WaitUntil) => {
  const { response } = request
  if (request.host === 'platform' || !response) return
  const waitUntil = platformWaitUntil() ?? (request.host ? undefined : offered)
  if (!waitUntil) return
  request.host = 'platform'
  watchPlatformWaitUntil(noteAppsWait)

  // The end may come inside a render, or outside the platform's context.
  const here = new (process.getBuiltinModule('node:async_hooks').AsyncResource)('next-checkup')
  const tell = (): void => {
    for (const hook of observers.hosted) hook(request, waitUntil)
  }

  // Nothing is asked of the platform until the response ends, so one that never does holds nothing.
  let hasEnded = false
  const ending = (): void => {
    if (hasEnded) return
    hasEnded = true
    // Outside the request's scope, or our own wait could pass for the app's.
    here.runInAsyncScope(() => scopes.run(undefined, tell))
    // A stand-in for a response may emit no event.
    setImmediate(() => request.close())
  }
  if (request.closedAt !== undefined || response.destroyed) return ending()
  // Ahead of the platform's own listeners, which look at what there is to wait for.
  response.prependListener('close', ending).prependListener('finish', ending)
  wrapMethod(response, 'end', (end) => {
    return function (this: unknown, ...args: unknown[]) {
      ending()
      return Reflect.apply(end, this, args) as typeof response
    }
  })
})
