// `@libsql/client` sends its requests from a queue, where no stack leads back to the app, and starts
// a waiting call in the context of the one that made room for it. It is an ES module, out of reach,
// but each of its calls passes `promise-limit`, which is CommonJS.
import { guarded } from '../../../platform/notices.js'
import { framesOf } from '../../call-sites/frames.js'
import { captureStack } from '../../call-sites/stacks.js'
import { inLibraryCall } from '../../calls/library-call.js'
import { aroundLoad, wrapMethod } from '../../patching/modules.js'
import { liveScope } from '../../requests/scope.js'
import { cannotObserve, doubtDriver } from '../unobserved.js'

const PART = 'The libsql client hook'
const CLIENT_FILE = /@libsql[\\/]client[\\/]/
const LIMIT_FILE = /[\\/]promise-limit[\\/]index\.js$/

type Limit = (job: () => unknown) => unknown
type CreateLimit = (count: unknown) => Limit

interface Transaction {
  batch(this: Transaction, ...args: unknown[]): unknown
  _getStream?: unknown
}

const patched = new WeakSet<object>()
let hasMetClient = false

function asLibraryCall(run: () => unknown): unknown {
  const scope = liveScope()
  return scope ? inLibraryCall(scope, { orm: undefined }, run) : run()
}

/** A transaction's statements pass no limit, but the transaction itself came through one. */
const meetResult = guarded(PART, (result: unknown) => {
  if (typeof (result as Transaction | undefined)?._getStream !== 'function') return
  const prototype = Object.getPrototypeOf(result) as Transaction
  if (patched.has(prototype)) return
  patched.add(prototype)
  wrapMethod(prototype, 'batch', (batch) => {
    return function (...args) {
      return asLibraryCall(() => batch.apply(this, args))
    }
  })
})

function followed(limit: Limit): Limit {
  const { snapshot } = process.getBuiltinModule('node:async_hooks').AsyncLocalStorage
  return (job) =>
    asLibraryCall(() => {
      const inOwnContext = snapshot()
      return limit(async () => {
        const result = await inOwnContext(job)
        meetResult(result)
        return result
      })
    })
}

const isMadeByClient = guarded(PART, () =>
  framesOf(captureStack()).some(({ file }) => CLIENT_FILE.test(file)),
)

function following(create: CreateLimit): CreateLimit {
  return (count) => {
    if (!isMadeByClient()) return create(count)
    hasMetClient = true
    return followed(create(count))
  }
}

function watchWebSockets(): void {
  const look = guarded(PART, (message: unknown) => {
    const { request } = message as { request: { getHeader(name: string): unknown } }
    const protocols = request.getHeader('sec-websocket-protocol')
    if (typeof protocols === 'string' && protocols.startsWith('hrana'))
      cannotObserve('libsql over WebSocket', 'A libsql: or https: URL can.')
  })
  process.getBuiltinModule('node:diagnostics_channel').subscribe('http.client.request.start', look)
}

/** An `import` gets the exports that a module had when it had run, so `whenLoaded` is too late. */
const wrapExports = guarded(PART, (module: NodeJS.Module) => {
  let exported: unknown = module.exports
  Object.defineProperty(module, 'exports', {
    configurable: true,
    enumerable: true,
    get: () => exported,
    set(create: unknown) {
      exported = typeof create === 'function' ? following(create as CreateLimit) : create
    },
  })
})

/** For a request in the form that this client gives it. */
export function expectLibsqlClient(): void {
  if (hasMetClient) return
  doubtDriver(
    'hrana',
    "Queries of @libsql/client are counted, but have no source line, and above its `concurrency` may count for another request. Keep it out of the server's bundles, and load it after registerCheckup().",
  )
}

export function watchLibsqlClient(): void {
  watchWebSockets()
  aroundLoad((module, file, load) => {
    if (LIMIT_FILE.test(file)) wrapExports(module)
    load()
  })
}
