import type { FailureCause, FailureRecord } from '../../model/singleton-records.js'

const NULL_READ = /^Cannot (read propert|destructure property)/
const SESSION = /session|auth|'(user|userId|accessToken)'/i

const BY_MESSAGE: [RegExp, FailureCause][] = [
  [
    /^(window|document|localStorage|sessionStorage|navigator|self|location) is not defined/,
    'browser-api',
  ],
  [
    /too many (clients|connections)|remaining connection slots|max clients reached/i,
    'too-many-connections',
  ],
  [/timeout exceeded when trying to connect|Timed out fetching a new connection/, 'pool-timeout'],
  [/ECONNREFUSED|ENOTFOUND|EAI_AGAIN|Can't reach database server/, 'unreachable'],
  [/^(Invalid URL|Failed to parse URL)/, 'invalid-url'],
  [/WebAssembly.*(memory|instantiate)|memory access out of bounds/i, 'wasm-memory'],
  [/^Dynamic server usage|outside a request scope/, 'request-data'],
]

/** Recognises an error by its message, which is read here and never kept. */
function causeOf(error: unknown, depth = 0): FailureCause | undefined {
  if (typeof error !== 'object' || error === null || depth > 3) return undefined
  const { message, code, cause } = error as Record<string, unknown>
  const text = `${String(message).slice(0, 2000)} ${typeof code === 'string' ? code : ''}`
  if (NULL_READ.test(text)) return SESSION.test(text) ? 'null-session' : 'null-value'
  return BY_MESSAGE.find(([pattern]) => pattern.test(text))?.[1] ?? causeOf(cause, depth + 1)
}

export function describeFailure(
  during: FailureRecord['during'],
  route: string,
  error: unknown,
): FailureRecord {
  const { name, stack } = Object(error) as Partial<Error>
  // A message can hold lines that look like frames, so only what follows it is read.
  const frames =
    typeof stack === 'string' ? stack.slice(stack.search(/(\n\s+at .*)+$|$/)) : undefined
  return {
    type: 'failure',
    during,
    route,
    error: typeof name === 'string' && /^\w{0,40}(Error|Exception)$/.test(name) ? name : 'Error',
    cause: causeOf(error),
    callSite: frames ? [{ name: 'Error', message: '', stack: frames }] : undefined,
  }
}
