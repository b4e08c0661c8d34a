// Adds to a request's record where it was served, and whether its answer was whole. A status does
// not tell that: a page that fails after its first byte is still a 200.
import type { IncomingMessage, ServerResponse } from 'node:http'
import { runningConfig } from '../instrumentation/next/running-config.js'
import type { LiveRequest } from '../instrumentation/requests/live-request.js'
import { observe } from '../instrumentation/requests/observers.js'
import { guarded } from '../platform/notices.js'

const PART = 'Reading answers for errors'
/** React's row for an error, a redirect or a `notFound()`; and the start of GraphQL's errors. */
const MARKS = [':E{"digest"', ':E{\\"digest', '"errors":[{']

const errors = new WeakMap<LiveRequest, number>()

const look = guarded(PART, (request: LiveRequest, chunk: unknown) => {
  const bytes =
    chunk instanceof Uint8Array
      ? Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength)
      : chunk
  if (typeof bytes !== 'string' && !Buffer.isBuffer(bytes)) return
  for (const mark of MARKS) {
    for (let at = bytes.indexOf(mark); at >= 0; at = bytes.indexOf(mark, at + 1))
      errors.set(request, (errors.get(request) ?? 0) + 1)
  }
})

function lookAtChunks(request: LiveRequest, response: ServerResponse): void {
  for (const name of ['write', 'end'] as const) {
    const send = response[name]
    response[name] = function (this: ServerResponse, ...args: unknown[]) {
      look(request, args[0])
      return Reflect.apply(send, this, args) as never
    }
  }
}

function serverOf({ socket }: IncomingMessage): string | undefined {
  const { localAddress = '', localPort, encrypted } = socket as typeof socket & { encrypted?: true }
  if (!localPort) return undefined
  const host = localAddress === '::1' ? '[::1]' : '127.0.0.1'
  return `http${encrypted ? 's' : ''}://${host}:${localPort}${runningConfig().basePath ?? ''}`
}

/** Call it before requests are watched. */
export function followAnswers(): void {
  const servers = new WeakMap<LiveRequest, string | undefined>()
  observe(PART, {
    // Not earlier, when a wrapper would lie below Next's compression.
    routed(request) {
      lookAtChunks(request, request.response!)
      servers.set(request, serverOf(request.incoming!))
    },
    finished(request, record) {
      record.server = servers.get(request)
      const isCut = request.response?.writableEnded === false
      record.errorCount = (errors.get(request) ?? 0) + Number(isCut) || undefined
    },
  })
}
