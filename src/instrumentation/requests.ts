import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Phase } from '../model/app.js'
import type { Emit } from '../model/record.js'
import { TAG_HEADER, tagOf } from '../model/tag.js'
import { moment } from '../platform/clock.js'
import { guarded } from '../platform/notices.js'
import { platformWaitUntil } from '../platform/request-context.js'
import { followNext, isProxyPass, isProxyWork, matchedRoute, watchAfter } from './next.js'
import type { WaitUntil, Work } from './next.js'
import { observe, observers } from './observers.js'
import { LiveRequest } from './request.js'
import { scopes, type Scope } from './scope.js'
import { activeSpan } from './trace-context.js'

const PART = 'Request tracking'
const SCOPE = Symbol('next-checkup.scope')

type Tracked = IncomingMessage & { [SCOPE]?: Scope }

const openTags = new Set<string>()
let open = 0

/** How many requests have begun and not finished. */
export function openRequests(): number {
  return open
}

/** A tag is its first request's. An app that calls itself, as an action's redirect does, passes it on. */
function claim(tag: string | undefined): string | undefined {
  if (tag === undefined || openTags.has(tag)) return undefined
  openTags.add(tag)
  return tag
}

const close = guarded(PART, (request: LiveRequest, incoming: IncomingMessage) => {
  request.route ??= matchedRoute(incoming)
  request.close()
})

/** The scope of a request, begun now if this is the first that is seen of it. */
const scopeOf = guarded(PART, (incoming: Tracked, response: ServerResponse): Scope => {
  if (incoming[SCOPE]) return incoming[SCOPE]
  const request = new LiveRequest(incoming, response)
  const scope = (incoming[SCOPE] = { request })
  open++
  request.tag = claim(tagOf(incoming.headers[TAG_HEADER]))

  const closeRequest = (): void => close(request, incoming)
  // The stand-in responses of some hosts, and of `res.revalidate()`, emit only one of the two.
  response.on('close', closeRequest).on('finish', closeRequest)
  // A client may have left while Next.js was still starting; the route runs all the same.
  if (response.destroyed) setTimeout(closeRequest, 1000).unref()
  for (const hook of observers.began) hook(request)
  return scope
})

function noteFirstByte(request: LiveRequest, response: ServerResponse): void {
  const { writeHead } = response
  if (typeof writeHead !== 'function') return
  response.writeHead = function (this: ServerResponse, ...args: unknown[]) {
    request.firstByteAt ??= moment()
    return Reflect.apply(writeHead, this, args) as ServerResponse
  }
}

function noteHost(request: LiveRequest, offered: WaitUntil | undefined): void {
  if (request.host === 'platform' || !request.incoming) return
  const waitUntil = platformWaitUntil() ?? (request.host ? undefined : offered)
  if (!waitUntil) return
  request.host = 'platform'
  for (const hook of observers.hosted) hook(request, waitUntil)
}

const joinWork = guarded(PART, (request: LiveRequest, work: Work) => {
  request.works.push(work)
  if (isProxyWork(work)) request.proxied = true
  request.span ??= activeSpan()
  noteHost(
    request,
    watchAfter(work, (task) => {
      const release = (): void => request.release()
      request.hold()
      task.then(release, release)
    }),
  )
})

/** Passes on a result, and its rejection, without marking the app's promise as handled. */
function holding(request: LiveRequest, result: unknown): unknown {
  if (!(result instanceof Promise)) return result
  request.hold()
  return result.then(
    (value: unknown) => {
      request.release()
      return value
    },
    (error: unknown) => {
      request.release()
      throw error
    },
  )
}

/** Work that no request waits for: a page in the build, or one that is revalidated. */
function prerender(work: Work, proceed: () => unknown): unknown {
  const request = new LiveRequest()
  request.route = { pattern: work.route ?? '/', kind: 'prerender' }
  joinWork(request, work)
  try {
    return holding(request, scopes.run({ request }, proceed))
  } finally {
    request.close()
  }
}

/** Gives every request a scope, and emits its record when it is over. */
export function watchRequests(phase: Phase, emit: Emit): void {
  observe(PART, {
    finished(request, record) {
      const didWork = record.queryCount > 0 || record.fetchCount > 0
      if (request.incoming) open--
      if (request.tag) openTags.delete(request.tag)
      if (didWork || request.tag || (request.route && request.incoming)) emit(record)
    },
  })

  const { subscribe } = process.getBuiltinModule('node:diagnostics_channel')
  subscribe('http.server.request.start', (message) => {
    const { request, response } = message as { request: IncomingMessage; response: ServerResponse }
    scopes.enterWith(scopeOf(request, response))
  })

  // The channel misses a request that arrives before `register()` ends, and serverless hosts.
  followNext({
    serve(incoming, response, proceed) {
      const scope = scopeOf(incoming, response)
      if (scope) scope.request.host ??= 'server'
      if (scope && isProxyPass(incoming)) scope.request.proxied = true
      return scopes.run(scope, proceed)
    },
    route(route, incoming, response, waitUntil) {
      const scope = scopeOf(incoming, response)
      if (!scope) return
      if (scopes.getStore()?.request !== scope.request) scopes.enterWith(scope)
      scope.request.span ??= activeSpan()
      noteHost(scope.request, waitUntil)
      // Error pages are routes too, but the request belongs to the route that failed.
      if (scope.request.route) return
      scope.request.route = route
      scope.request.routedAt = moment()
      noteFirstByte(scope.request, response)
      for (const hook of observers.routed) hook(scope.request)
    },
    work(work, proceed) {
      const request = scopes.getStore()?.request
      if (!request || request.finished) {
        // What the dev server renders after a response only validates or warms that same page.
        return phase === 'dev' || isProxyWork(work) ? proceed() : prerender(work, proceed)
      }
      if (request.works.includes(work)) return proceed()
      joinWork(request, work)
      // A handler outlives an aborted response, and a revalidation outlives the stale one.
      return holding(request, proceed())
    },
  })
}
