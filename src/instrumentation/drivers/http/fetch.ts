import { guarded, notice } from '../../../platform/notices.js'
import { shapeOfUrl } from '../../../urls/shape.js'
import { isNextFetch, isNextsOwnFetch } from '../../next/server.js'
import { observers } from '../../requests/observers.js'
import { liveScope, type Scope } from '../../requests/scope.js'
import { decodeBytes, MAX_DECODED_BYTES, sendsText } from './bodies.js'
import { beginCarried, type Answer, type Outgoing } from './exchange.js'
import { beginPlain } from './plain.js'

type Input = Parameters<typeof fetch>[0]
type FetchEnd = (response: Response | undefined) => void

function headerIn(headers: RequestInit['headers'], name: string): string | undefined {
  if (headers instanceof Headers) return headers.get(name) ?? undefined
  const entries = Array.isArray(headers) ? headers : Object.entries(headers ?? {})
  const found = entries.find(([key]) => key?.toLowerCase() === name)
  return found && String(found[1])
}

function entriesIn(headers: RequestInit['headers']): Iterable<[string, string]> {
  if (headers instanceof Headers) return headers
  const entries = Array.isArray(headers) ? headers : Object.entries(headers ?? {})
  return entries.map(([name, value]) => [String(name).toLowerCase(), String(value)])
}

/** A stream, a blob or a form with files would have to be read. */
function textOf(body: RequestInit['body'], header: Outgoing['header']): string | undefined {
  if (typeof body === 'string') return body
  if (body instanceof URLSearchParams) return body.toString()
  const isText = body instanceof Uint8Array && body.length <= MAX_DECODED_BYTES && sendsText(header)
  return isText ? decodeBytes(body) : undefined
}

function outgoingOf(input: Input, init: RequestInit | undefined): Outgoing | undefined {
  const request = typeof input === 'object' && input !== null && 'url' in input ? input : undefined
  const url = URL.parse(request?.url ?? String(input))
  if (!url?.protocol.startsWith('http')) return undefined
  const headers = init?.headers ?? request?.headers
  const header = (name: string): string | undefined => headerIn(headers, name)
  return {
    client: 'fetch',
    method: String(init?.method ?? request?.method ?? 'GET').toUpperCase(),
    url,
    header,
    headers: () => entriesIn(headers),
    body: textOf(init?.body, header),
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
    if (!outgoing || isNextsOwnFetch(init)) return undefined
    const endCarried = beginCarried(scope, outgoing)
    // A query that is a GET can be cached like any other.
    if (endCarried && outgoing.method !== 'GET') return (response) => endCarried(answerOf(response))
    const shape = shapeOfUrl(outgoing.url)
    const end = endCarried ?? beginPlain(scope, outgoing, shape)
    if (!end) return undefined
    const { request, ignored = false } = scope
    return (response) => {
      end(answerOf(response))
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
