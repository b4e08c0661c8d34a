import { guarded, notice } from '../../../platform/notices.js'
import { shapeOfUrl } from '../../../urls/shape.js'
import { isNextFetch } from '../../next/server.js'
import { observers } from '../../requests/observers.js'
import { liveScope, type Scope } from '../../requests/scope.js'
import { beginCarried, beginPlain, type Answer, type Outgoing } from './exchange.js'

type Input = Parameters<typeof fetch>[0]
type FetchEnd = (response: Response | undefined) => void

function headerIn(headers: RequestInit['headers'], name: string): string | undefined {
  if (headers instanceof Headers) return headers.get(name) ?? undefined
  const entries = Array.isArray(headers) ? headers : Object.entries(headers ?? {})
  const found = entries.find(([key]) => key?.toLowerCase() === name)
  return found && String(found[1])
}

function outgoingOf(input: Input, init: RequestInit | undefined): Outgoing | undefined {
  const request = typeof input === 'object' && input !== null && 'url' in input ? input : undefined
  const url = URL.parse(request?.url ?? String(input))
  if (!url?.protocol.startsWith('http')) return undefined
  return {
    client: 'fetch',
    method: String(init?.method ?? request?.method ?? 'GET').toUpperCase(),
    url,
    header: (name) => headerIn(init?.headers ?? request?.headers, name),
    body: typeof init?.body === 'string' ? init.body : undefined,
    copyOfBody: request && !init?.body ? () => request.clone().text() : undefined,
  }
}

function answerOf(response: Response | undefined): Answer | undefined {
  const header = (name: string): string | undefined => response?.headers.get(name) ?? undefined
  return response && { ok: response.ok, header, response }
}

const begin = guarded(
  'Fetch tracking',
  (scope: Scope, input: Input, init?: RequestInit): FetchEnd | undefined => {
    const outgoing = outgoingOf(input, init)
    if (!outgoing) return undefined
    const endCarried = beginCarried(scope, outgoing)
    if (endCarried) return (response) => endCarried(answerOf(response))
    const end = beginPlain(scope, outgoing)
    if (!end) return undefined
    const { request, ignored = false } = scope
    return (response) => {
      end(answerOf(response))
      const shape = shapeOfUrl(outgoing.url)
      for (const hook of observers.fetched) hook({ request, input, init, shape, response, ignored })
    }
  },
)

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
export function watchFetch(): void {
  const original = globalThis.fetch
  if (isNextFetch(original)) {
    notice('Fetches are not checked: a page rendered before registerCheckup() had finished.')
    return
  }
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
