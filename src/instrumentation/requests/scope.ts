import type { AsyncLocalStorage } from 'node:async_hooks'
import type { Operation } from '../call-sites/stacks.js'
import type { LiveRequest } from './live-request.js'

/** What the code that is running right now belongs to. */
export interface Scope {
  request: LiveRequest
  /** Inside `ignore()`. */
  ignored?: boolean
  /** Inside a call to an ORM that tells us of its calls. */
  operation?: Operation
  /** The stack of a call whose query is sent later, from a callback. */
  caller?: Error
}

// Next.js bundles this module once for each layer. All copies, and `ignore()`, share one storage.
const KEY = Symbol.for('next-checkup.scopes')
const shared = globalThis as { [KEY]?: AsyncLocalStorage<Scope | undefined> }

export const scopes = (shared[KEY] ??= new (process.getBuiltinModule(
  'node:async_hooks',
).AsyncLocalStorage)())

/**
 * The current scope, unless its request is over. Timers and sockets keep the scope of the request
 * that created them for as long as they live, and what they do later is not that request's work.
 */
export function liveScope(): Scope | undefined {
  const scope = scopes.getStore()
  return scope?.request.finished === false ? scope : undefined
}
