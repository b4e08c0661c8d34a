// One POST to a collector. OpenTelemetry's exporters would add the environment's credentials to any
// endpoint, and retry while their caller waits. Redirects are not followed, as they would move a key.
import type { Context, ContextManager } from '@opentelemetry/api'
import type { Agent, ClientRequest, IncomingMessage } from 'node:http'
import { fs } from '../../platform/builtins.js'
import { epochOf, now } from '../../platform/clock.js'
import { notice } from '../../platform/notices.js'
import type { Destination } from './settings.js'

/** Time is counted in ticks, so that none passes while the process is frozen. */
const TICK_MS = 100
/** A collector that has not answered by now is not waited for by those who come later. */
const SLOW_MS = 700
/** A tick this late means that the process was frozen. */
const FROZEN_MS = 2000
/** After a freeze, an answer has either arrived or is lost with its connection. */
const THAWED_MS = 400
/** A connection that was idle for longer may have been dropped without a word. */
const MAX_IDLE_MS = 4000
const MAX_ANSWER_BYTES = 64 * 1024

export type Answer =
  | { status: number; retryAfter?: string; body: Uint8Array }
  /** `isOurs`: the connection was lost to a freeze or to idleness, which says nothing of the collector. */
  | { status?: undefined; cause: string; waitedMs: number; isOurs: boolean }

export type Post = (body: Uint8Array, onSlow: () => void) => Promise<Answer>

const API = Symbol.for('opentelemetry.js.api.1')
const SUPPRESSED = Symbol.for('OpenTelemetry SDK Context Key SUPPRESS_TRACING')

/** Keeps `work` out of the app's traces, without loading the API's package. */
function untraced<Result>(work: () => Result): Result {
  const contexts = (globalThis as { [API]?: { context?: ContextManager } })[API]?.context
  const quiet: Context | undefined = contexts?.active().setValue(SUPPRESSED, true)
  return quiet ? contexts!.with(quiet, work) : work()
}

function tlsOptions({ tlsFiles }: Destination): Record<string, Buffer> {
  const options: Record<string, Buffer> = {}
  for (const { option, variable, file } of tlsFiles) {
    try {
      options[option] = fs.readFileSync(file)
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException
      notice(`The file that ${variable} names cannot be read (${code}). It is ignored.`)
    }
  }
  return options
}

function answerTo(request: ClientRequest, timeoutMs: number, onSlow: () => void): Promise<Answer> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = []
    let response: IncomingMessage | undefined
    let limitMs = timeoutMs
    let waitedMs = 0
    let seenAt = epochOf(now())
    let wasCutShort = false

    function noteFreeze(): void {
      const at = epochOf(now())
      if (at - seenAt > FROZEN_MS) {
        wasCutShort = waitedMs < SLOW_MS
        limitMs = Math.min(limitMs, waitedMs + THAWED_MS)
      }
      seenAt = at
    }

    /** Once the status is in, it counts, whatever becomes of the body. */
    function end(cause: string): void {
      clearInterval(ticks)
      noteFreeze()
      if (!response?.complete) request.destroy()
      if (response) {
        const { statusCode: status = 0, headers } = response
        return resolve({ status, retryAfter: headers['retry-after'], body: Buffer.concat(chunks) })
      }
      const wasStale = request.reusedSocket && /^(ECONNRESET|EPIPE)$/.test(cause)
      resolve({ cause, waitedMs, isOurs: wasCutShort || wasStale })
    }

    const ticks = setInterval(() => {
      noteFreeze()
      waitedMs += TICK_MS
      if (waitedMs >= SLOW_MS) onSlow()
      if (waitedMs >= limitMs) end('it did not answer in time')
    }, TICK_MS).unref()

    request.on('socket', (socket) => socket.unref())
    request.on('error', ({ code = 'the connection failed' }: NodeJS.ErrnoException) => end(code))
    request.on('response', (incoming) => {
      let bytes = 0
      response = incoming
      incoming.on('data', (chunk: Buffer) => {
        bytes += chunk.length
        if (bytes > MAX_ANSWER_BYTES) end('')
        else chunks.push(chunk)
      })
      incoming.on('end', () => end('')).on('error', () => end(''))
    })
  })
}

/** The result rejects only when Node.js refuses a header or a certificate. */
export function createTransport(destination: Destination): Post {
  const { url, protocol, isCompressed, timeoutMs } = destination
  const isSecure = new URL(url).protocol === 'https:'
  const http = isSecure
    ? process.getBuiltinModule('node:https')
    : process.getBuiltinModule('node:http')
  const agent: Agent = new http.Agent({ keepAlive: true, ...(isSecure && tlsOptions(destination)) })
  const headers = {
    'user-agent': 'next-checkup',
    ...destination.headers,
    'content-type': protocol === 'http/json' ? 'application/json' : 'application/x-protobuf',
    ...(isCompressed && { 'content-encoding': 'gzip' }),
  }
  let usedAt = 0

  const compress = (body: Uint8Array): Promise<Uint8Array> =>
    new Promise((resolve, reject) =>
      process
        .getBuiltinModule('node:zlib')
        .gzip(body, (error, packed) => (error ? reject(error) : resolve(packed))),
    )

  return async (body, onSlow) => {
    const sent = isCompressed ? await compress(body) : body
    if (epochOf(now()) - usedAt > MAX_IDLE_MS) agent.destroy()
    usedAt = epochOf(now())
    return untraced(() =>
      answerTo(http.request(url, { method: 'POST', agent, headers }).end(sent), timeoutMs, onSlow),
    )
  }
}
