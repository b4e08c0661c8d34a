// What these protocols read of requests and answers, and the caps on it.
import { guarded } from '../../../platform/notices.js'
import { wrapMethod } from '../../patching/modules.js'
import type { Answer } from '../http/exchange.js'

const PART = 'Reading an answer'

/** A larger request is not parsed, and counts as one statement of unknown shape. */
export const MAX_BODY_LENGTH = 1024 * 1024
const MAX_ANSWER_BYTES = 256 * 1024

type Body = ReadableStream<Uint8Array>
type Reader = ReadableStreamDefaultReader<Uint8Array>

/** Text that is no JSON, or is cut short, gives `undefined`. */
export function jsonIn<Value>(text: string): Value | undefined {
  try {
    return (JSON.parse(text) as Value | null) ?? undefined
  } catch {
    return undefined
  }
}

/** Has `see` told of each result of one object's method. */
function afterCall<Result>(target: object, name: string, see: (result: Result) => void): void {
  const tell = guarded(PART, see)
  wrapMethod(target as Record<string, (...args: unknown[]) => Result>, name, (method) => {
    return function (this: unknown, ...args) {
      const result = method.apply(this, args)
      tell(result)
      return result
    }
  })
}

function overhear(reader: Reader, read: (text: string) => void): void {
  let chunks: Uint8Array[] | undefined = []
  let size = 0
  const finish = (): void => {
    const all = chunks
    chunks = undefined
    if (all) read(Buffer.concat(all, Math.min(size, MAX_ANSWER_BYTES)).toString())
  }
  const take = guarded(PART, ({ value }: { value?: Uint8Array }) => {
    if (value && chunks?.push(value)) size += value.length
    if (!value || size >= MAX_ANSWER_BYTES) finish()
  })
  afterCall<ReturnType<Reader['read']>>(reader, 'read', (next) => {
    if (chunks) next.then(take, () => (chunks = undefined))
  })
  // Turso's client stops reading at an error.
  afterCall(reader, 'releaseLock', finish)
}

/**
 * Gives `read` an answer's text, or its start if it is long, as the app reads it. `clone()` is no
 * choice: after one, an abort gives the app another error, and can end in an unhandled rejection.
 */
export function peek({ response }: Answer, read: (text: string) => void): void {
  let isHeard = false
  const follow = (body: Body): void => {
    afterCall<Reader>(body, 'getReader', (reader) => {
      if (isHeard || !(reader instanceof ReadableStreamDefaultReader)) return
      isHeard = true
      overhear(reader, read)
    })
    // Next.js splits the body for its caches, and gives the app a new `Response`.
    afterCall<Body[]>(body, 'tee', (branches) => branches.forEach(follow))
  }
  if (response?.body instanceof ReadableStream) follow(response.body)
}
