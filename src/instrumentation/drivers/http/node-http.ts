// node:http and node:https, under axios, got, Stripe's SDK, the AWS SDK and many more. Their
// diagnostics channels are no choice: they fire once there is a socket, in its context, and show no body.
import type { ClientRequest, IncomingMessage } from 'node:http'
import { guarded } from '../../../platform/notices.js'
import { MAX_BODY_LENGTH } from '../../../urls/body.js'
import { framesOf } from '../../call-sites/frames.js'
import { captureStack } from '../../call-sites/stacks.js'
import { whenAssigned } from '../../patching/assignments.js'
import type { LiveRequest } from '../../requests/live-request.js'
import { liveScope, type Scope } from '../../requests/scope.js'
import { decodeBytes, MAX_DECODED_BYTES, sendsText } from './bodies.js'
import { watchEntries } from './entries.js'
import { beginCarried, type End, type Outgoing } from './exchange.js'
import { beginPlain } from './plain.js'

const PART = 'The node:http hook'
const MAX_REDIRECTS = 1000
const ENDINGS: unknown[] = ['response', 'error', 'close']
/** Rewrites, images and the dev server's own downloads. */
const NEXTS_OWN =
  /[\\/]next[\\/]dist[\\/](compiled[\\/](http-proxy|httpxy|node-fetch|@next[\\/]font)[\\/]|server[\\/](image-optimizer|lib[\\/](native-|router-utils[\\/]proxy-request)))/

type Method = (this: ClientRequest, ...args: unknown[]) => unknown

/** The URLs that each request was sent on to. Clients follow a redirect with a request of its own. */
const redirects = new WeakMap<LiveRequest, Set<string>>()

const textOf = (value: unknown): string | undefined => (value == null ? undefined : String(value))

/** One request, from its construction to the head of its answer. */
class Watch {
  private state: 'writing' | 'sent' | 'over' = 'writing'
  private readonly parts: Uint8Array[] = []
  private bytes = 0
  private url: URL | null = null
  private end: End | undefined

  constructor(
    private readonly scope: Scope,
    private readonly request: ClientRequest,
    private readonly caller: Error,
  ) {}

  /** A body is at hand if it is a short text, or all of it is written before the request's first event. */
  wrote(chunk: unknown, isLast: boolean): void {
    if (this.state !== 'writing') return
    if (typeof chunk === 'string' || chunk instanceof Uint8Array) {
      const isText = typeof chunk === 'string' || chunk.length === 0 || sendsText(this.header)
      if (!isText || this.bytes + chunk.length > MAX_DECODED_BYTES) return this.begin(false)
      const part = typeof chunk === 'string' ? Buffer.from(chunk) : chunk
      this.parts.push(part)
      this.bytes += part.length
    }
    // got ends its request a turn after it has written the body.
    if (isLast || this.bytes >= Number(this.header('content-length'))) this.begin(true)
  }

  emitted(event: unknown, value: unknown): void {
    if (this.state === 'writing' && (ENDINGS.includes(event) || !this.awaitsShortText()))
      this.begin(false)
    if (this.state === 'over') return
    if (event === 'response') this.finish(value as IncomingMessage)
    else if (event === 'error' || event === 'close') this.finish(undefined)
  }

  /** node-fetch pipes even a string. */
  private awaitsShortText(): boolean {
    return Number(this.header('content-length')) <= MAX_BODY_LENGTH && sendsText(this.header)
  }

  private readonly header = (name: string): string | undefined =>
    textOf(this.request.getHeader(name))

  private begin(isWhole: boolean): void {
    const { scope, request, header, caller } = this
    const parts = this.parts.splice(0)
    const { method, protocol, path } = request
    this.state = 'over'
    // A request to a proxy has the whole URL as its path.
    const origin = path.startsWith('/') ? `${protocol}//${header('host') ?? request.host}` : ''
    const url = (this.url = URL.parse(origin + path))
    if (!url || method === 'CONNECT' || header('upgrade') || scope.request.finished) return
    const outgoing: Outgoing = {
      client: 'node:http',
      method,
      url,
      header,
      headers: () => request.getHeaderNames().map((name) => [name, header(name)!]),
      body: isWhole && this.bytes > 0 ? decodeBytes(Buffer.concat(parts)) : undefined,
      caller,
    }
    // It takes time, but whatever there is to find was found in the request that was redirected.
    const isRedirected = redirects.get(scope.request)?.delete(url.href)
    const own = isRedirected ? { ...scope, ignored: true } : scope
    this.end = beginCarried(own, outgoing) ?? beginPlain(own, outgoing)
    if (this.end) this.state = 'sent'
  }

  private finish(response: IncomingMessage | undefined): void {
    this.state = 'over'
    if (!response) return this.end!(undefined)
    const { statusCode: status = 0, headers } = response
    this.end!({ ok: status < 400, header: (name) => textOf(headers[name]) })
    const next = status >= 300 && headers.location && URL.parse(headers.location, this.url!.href)
    if (!next) return
    const urls = redirects.get(this.scope.request) ?? new Set<string>()
    if (urls.size < MAX_REDIRECTS) redirects.set(this.scope.request, urls.add(next.href))
  }
}

const wrote = guarded(PART, (watch: Watch, chunk: unknown, isLast: boolean) =>
  watch.wrote(chunk, isLast),
)
const emitted = guarded(PART, (watch: Watch, event: unknown, value: unknown) =>
  watch.emitted(event, value),
)

/** On the one request, so that others pay nothing. A listener would change what Node.js does by default. */
function before(request: ClientRequest, name: string, tell: (args: unknown[]) => void): void {
  const value: Method = function (...args) {
    tell(args)
    return (Object.getPrototypeOf(request) as Record<string, Method>)[name]!.apply(this, args)
  }
  Object.defineProperty(request, name, { value, configurable: true, writable: true })
}

function meet(request: ClientRequest): void {
  const scope = liveScope()
  if (!scope) return
  const caller = captureStack()
  // Next.js sends its own before a route runs, or in place of one.
  if (!scope.request.route && framesOf(caller).some(({ file }) => NEXTS_OWN.test(file))) return
  const watch = new Watch(scope, request, caller)
  before(request, 'write', ([chunk]) => wrote(watch, chunk, false))
  before(request, 'end', ([chunk]) => wrote(watch, chunk, true))
  before(request, 'emit', ([event, value]) => emitted(watch, event, value))
}

export function watchNodeHttp(): void {
  // The constructor assigns it, however `request` was imported or wrapped, and whatever the agent.
  const { prototype } = process.getBuiltinModule('node:http').ClientRequest
  whenAssigned(PART, prototype, 'reusedSocket', meet)
  watchEntries()
}
