// Encodes a batch, posts it once, and reads the answer as the OTLP specification says.
import { epochOf, now } from '../../platform/clock.js'
import { describeFault, notice } from '../../platform/notices.js'
import { nextTurn } from './next-turn.js'
import type { Destination, Protocol } from './settings.js'
import { createTransport } from './transport.js'
import type { Signal } from './variables.js'

const RETRIED = [429, 502, 503, 504]
const MAX_RETRY_AFTER_MS = 3_600_000
/** Items that are encoded in one turn of the event loop. */
const SLICE = 25

export interface Codec<Item> {
  encode(items: Item[]): Uint8Array | undefined
  decode(answer: Uint8Array): { partialSuccess?: object }
}

export type Outcome =
  | { is: 'taken' }
  /** It must not be sent again. */
  | { is: 'refused'; status?: number }
  /** The collector may have it or not. */
  | { is: 'interrupted' }
  | { is: 'unavailable'; waitedMs: number; retryAfterMs: number }

export type Send<Item> = (items: Item[], onSlow: () => void) => Promise<Outcome>

/** How a collector says that it does not take a signal at all. */
const UNSUPPORTED = [404, 405, 501]
const TURNING_OFF: Partial<Record<Signal, string>> = {
  logs: 'If it takes no logs, set OTEL_LOGS_EXPORTER=none.',
  traces: 'If it takes no traces, leave out `traces: true`.',
}
const UNITS: Record<Signal, string> = { metrics: 'data points', logs: 'findings', traces: 'spans' }

/** A request is one list, so protobuf requests add up as they are, and JSON's inside their brackets. */
function joined(parts: Uint8Array[], protocol: Protocol): Uint8Array {
  if (protocol !== 'http/json') return Buffer.concat(parts)
  const last = parts.length - 1
  return Buffer.concat(
    parts.flatMap((part, index) => [
      part.subarray(
        index === 0 ? 0 : part.indexOf('['.charCodeAt(0)) + 1,
        index === last ? undefined : part.lastIndexOf(']'.charCodeAt(0)),
      ),
      Buffer.from(index === last ? '' : ','),
    ]),
  )
}

function retryAfterMsOf(header = ''): number {
  const ms = /^\d+(\.\d+)?$/.test(header)
    ? Number(header) * 1000
    : Date.parse(header) - epochOf(now())
  return ms > 0 ? Math.min(ms, MAX_RETRY_AFTER_MS) : 0
}

function adviceFor(signal: Signal, status = 0): string | undefined {
  if (status >= 300 && status < 400) return 'Redirects are not followed: give the final URL.'
  if (status === 401 || status === 403)
    return 'Check the key in otlp.headers or OTEL_EXPORTER_OTLP_HEADERS.'
  if (UNSUPPORTED.includes(status)) return TURNING_OFF[signal]
  return status ? 'Its own log may say why.' : undefined
}

export function createSender<Item>(
  signal: Signal,
  destination: Destination,
  codec: Codec<Item>,
): Send<Item> {
  const post = createTransport(destination)
  const collector = `OTLP collector at ${new URL(destination.url).origin}`
  const withheld = destination.withheld.length
    ? ` It is not given ${destination.withheld.join(' or ')}, as that belongs to another endpoint.`
    : ''

  // No notice quotes the collector, whose words may repeat a header.
  function reportPartialSuccess(body: Uint8Array): void {
    let partial: object | undefined
    try {
      partial = codec.decode(body).partialSuccess
    } catch {
      // A proxy may answer 200 with a page of its own.
    }
    const fields = Object.entries(partial ?? {})
    const rejected = Number(fields.find(([name]) => name.startsWith('rejected'))?.[1])
    if (rejected > 0) {
      notice(
        `The ${collector} took ${signal} in part: it rejected ${rejected} ${UNITS[signal]}, which are not sent again. Its own log may say why.`,
        `${signal} taken in part`,
      )
    } else if (fields.some(([name, value]) => name === 'errorMessage' && value)) {
      notice(`The ${collector} took all ${signal}, with a warning. Its own log may say which.`)
    }
  }

  function refused(cause: string, status?: number): Outcome {
    const lead = signal === 'metrics' ? 'The' : `Some ${UNITS[signal]} are dropped, because the`
    const sentences = [
      `${lead} ${collector} did not take ${signal}: ${cause}.${withheld}`,
      adviceFor(signal, status),
      signal === 'metrics' && 'Its counts go into the next export.',
    ]
    notice(sentences.filter(Boolean).join(' '))
    return { is: 'refused', status }
  }

  function unavailable(cause: string, waitedMs: number, retryAfter?: string): Outcome {
    notice(`The ${collector} is unavailable: ${cause}.${withheld} Export resumes when it is back.`)
    return { is: 'unavailable', waitedMs, retryAfterMs: retryAfterMsOf(retryAfter) }
  }

  async function encode(items: Item[]): Promise<Uint8Array> {
    const parts: Uint8Array[] = []
    for (let start = 0; start < items.length; start += SLICE) {
      await nextTurn()
      parts.push(codec.encode(items.slice(start, start + SLICE))!)
    }
    await nextTurn()
    return joined(parts, destination.protocol)
  }

  return async (items, onSlow) => {
    let answer
    try {
      answer = await post(await encode(items), onSlow)
    } catch (error) {
      const { code = '' } = error as NodeJS.ErrnoException
      if (/^ERR_(INVALID_CHAR|INVALID_HTTP_TOKEN)$/.test(code))
        return refused('a header holds a character that HTTP does not allow')
      if (code.startsWith('ERR_OSSL')) return refused(`a certificate or key is not valid (${code})`)
      return refused(`the export failed with ${describeFault(error)}`)
    }
    if (answer.status === undefined)
      return answer.isOurs ? { is: 'interrupted' } : unavailable(answer.cause, answer.waitedMs)
    const { status, retryAfter, body } = answer
    if (RETRIED.includes(status)) return unavailable(`it answered ${status}`, 0, retryAfter)
    if (status < 200 || status >= 300) return refused(`it answered ${status}`, status)
    reportPartialSuccess(body)
    return { is: 'taken' }
  }
}
