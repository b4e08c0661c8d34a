import { HTTP } from '../../model/call.js'
import { guarded, notice } from '../../platform/notices.js'
import { LiveCall } from '../calls/live-call.js'
import { isNextFetch } from '../next/server.js'
import { observers } from '../requests/observers.js'
import { liveScope, type Scope } from '../requests/scope.js'
import { shapeOfUrl, statementOf } from '../../urls/shape.js'

/** A tracer that exports with `fetch` may do so while a request runs. */
const OTLP_PATH = /\/v1\/(traces|metrics|logs)$/
const NETWORK = { driver: 'fetch', system: HTTP, id: HTTP }

type Input = Parameters<typeof fetch>[0]

/** Told how a fetch ended, in the async call chain of the code that awaits it. */
export type FetchEnd = (response: Response | undefined) => void

/** Takes over the fetches that are really queries, and returns `undefined` for the others. */
export type FetchDriver = (scope: Scope, input: Input, init?: RequestInit) => FetchEnd | undefined

/** `name` is in lower case. Drivers that speak HTTP pass their headers as an object. */
export function headerOf(init: RequestInit | undefined, name: string): string | undefined {
  const { headers } = init ?? {}
  if (headers instanceof Headers) return headers.get(name) ?? undefined
  const found = Object.entries(headers ?? {}).find(([key]) => key.toLowerCase() === name)
  return found && String(found[1])
}

function beginFetch(scope: Scope, input: Input, init?: RequestInit): FetchEnd | undefined {
  const isRequest = typeof input === 'object' && input !== null && 'url' in input
  const target = URL.parse(isRequest ? input.url : String(input))
  if (!target?.protocol.startsWith('http') || OTLP_PATH.test(target.pathname)) return undefined

  const { request, ignored = false } = scope
  const method = String(init?.method ?? (isRequest ? input.method : 'GET')).toUpperCase()
  const shape = shapeOfUrl(target)
  const call = new LiveCall(scope)
  call.describe(NETWORK, statementOf(method, shape), undefined)
  call.noteCaller()

  return (response) => {
    call.end(0, !response?.ok)
    call.noteCaller()
    for (const hook of observers.fetched) {
      hook({ request, input, init, shape, response, ignored })
    }
  }
}

async function followed(send: () => Promise<Response>, end: FetchEnd): Promise<Response> {
  let response: Response | undefined
  try {
    response = await send()
    return response
  } finally {
    finish(end, response)
  }
}

const finish = guarded('Fetch tracking', (end: FetchEnd, response?: Response) => end(response))

/** Wraps `fetch` before Next.js does, so that only what its caches let through is seen. */
export function watchFetch(drivers: FetchDriver[]): void {
  const original = globalThis.fetch
  if (isNextFetch(original)) {
    notice('Fetches are not checked: a page rendered before registerCheckup() had finished.')
    return
  }
  const begin = guarded('Fetch tracking', (scope: Scope, input: Input, init?: RequestInit) => {
    for (const driver of drivers) {
      const end = driver(scope, input, init)
      if (end) return end
    }
    return beginFetch(scope, input, init)
  })
  const watched = Object.assign(function fetch(...args: Parameters<typeof original>) {
    const scope = liveScope()
    const end = scope && begin(scope, ...args)
    return end ? followed(() => original(...args), end) : original(...args)
  }, original)

  // After each edit, the dev server puts back the `fetch` that it saw at boot.
  let current: typeof fetch = watched
  Object.defineProperty(globalThis, 'fetch', {
    configurable: true,
    enumerable: true,
    get: () => current,
    set: (replacement: typeof fetch) => {
      current = replacement === original ? watched : replacement
    },
  })
}
