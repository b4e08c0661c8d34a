// The agent's half of build/keep-frames.ts. Drivers take a stack after awaiting a result, and V8
// puts on it each function that is awaiting that result in turn, also across a `then`.
import { KEEP_FRAME_KEY, type KeepFrame, type Wait } from '../../model/kept-frame.js'
import { guarded } from '../../platform/notices.js'
import { liveScope } from '../requests/scope.js'
import { isLazy, isPlainPromise } from './thenables.js'

type Method = (this: object, ...args: unknown[]) => unknown
type Settle = (outcome: unknown) => unknown

const waits = new WeakMap<object, Wait>()
const routed = new WeakSet<Method>()

function routeThen(then: Method): Method {
  return function (...args) {
    const wait = waits.get(this)
    if (!wait) return then.apply(this, args)
    let settlers!: [Settle, Settle]
    const result = wait(new Promise((...both) => (settlers = both)))
    const own = then.apply(this, settlers)
    // A library with promises of its own, such as Bluebird, goes on giving those.
    const next = isLazy(own) ? own.then(() => result) : result
    return next.then(...(args as [Settle?, Settle?]))
  }
}

/** Prisma's `$transaction([…])` starts its queries with this method, not with `then`. */
function routeTransaction(request: Method): Method {
  return function (...args) {
    const result = request.apply(this, args)
    const wait = waits.get(this)
    return wait && isPlainPromise(result) ? wait(result) : result
  }
}

/**
 * Wraps a method where it is defined, which for most builders is their class. A property of their
 * own would be copied to clones, and an own `then` on any promise makes V8 slow down all others.
 */
function route(query: object, name: string, around: (method: Method) => Method): void {
  const method = (query as Record<string, Method | undefined>)[name]
  if (typeof method !== 'function' || routed.has(method)) return
  let owner: object | null = query
  while (owner && !Object.hasOwn(owner, name)) owner = Object.getPrototypeOf(owner) as object | null
  const value = around(method)
  routed.add(value)
  if (owner) Reflect.defineProperty(owner, name, { value })
}

const keep = guarded<Parameters<KeepFrame>, unknown>(
  'Following returned queries',
  (wait, query, isFresh) => {
    if (isLazy(query)) {
      route(query, 'then', routeThen)
      route(query, 'requestTransaction', routeTransaction)
      waits.set(query, wait)
      return query
    }
    // Another promise in its place would lack its properties, and any handler of its rejection.
    const isReplaceable =
      isFresh && isPlainPromise(query) && Object.getOwnPropertyNames(query).length === 0
    return isReplaceable ? wait(query) : query
  },
)

export function watchReturnedQueries(): void {
  const hook: KeepFrame = (wait, query, isFresh) =>
    liveScope() ? (keep(wait, query, isFresh) ?? query) : query
  Reflect.defineProperty(globalThis, KEEP_FRAME_KEY, { value: hook })
}
