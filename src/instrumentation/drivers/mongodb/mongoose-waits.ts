// Where Mongoose goes on from a callback, which may run in another request's context.
import { guarded } from '../../../platform/notices.js'
import { wrapMethod } from '../../patching/modules.js'
import { liveScope, scopes, type Scope } from '../../requests/scope.js'
import { adoptCursor, onceForClass, type Methods } from './collections.js'
import { runFrom, type Method, type Origin } from './origins.js'

export const PART = 'The Mongoose hook'

interface Buffering {
  queue: [method: string | Method, args?: unknown[]][]
}

const cursors = new WeakMap<object, { scope: Scope; origin: Origin }>()
const queuedIn = new WeakMap<object, Scope | undefined>()

const meetCursor = onceForClass((prototype) => {
  // One that had to wait for the connection goes on in the context of whoever opened that.
  wrapMethod(prototype, 'emit', (emit) => {
    return function (...args) {
      const opened = args[0] === 'cursor' ? cursors.get(this) : undefined
      if (!opened) return emit.apply(this, args)
      adoptCursor(args[1], opened.origin)
      return scopes.run(opened.scope, () =>
        runFrom(opened.scope, opened.origin, () => emit.apply(this, args)),
      )
    }
  })
  for (const name of ['next', 'eachAsync']) {
    wrapMethod(prototype, name, (read) => {
      return function (...args) {
        const scope = liveScope()
        const origin = cursors.get(this)?.origin
        if (!scope || !origin) return read.apply(this, args)
        const [work] = args
        // What the app does with each document is no part of this query.
        if (name === 'eachAsync' && typeof work === 'function')
          args[0] = (...given: unknown[]) => scopes.run(scope, () => work(...given) as unknown)
        return runFrom(scope, origin, () => read.apply(this, args))
      }
    })
  }
})

export function followCursor(cursor: unknown, scope: Scope, origin: Origin): void {
  if (!(cursor instanceof Object)) return
  meetCursor(cursor)
  cursors.set(cursor, { scope, origin })
}

const noteQueued = guarded(PART, ({ queue }: Buffering) =>
  queuedIn.set(queue.at(-1)!, scopes.getStore()),
)

const bindQueued = guarded(PART, (collection: Buffering) => {
  for (const entry of collection.queue) {
    const [method] = entry
    if (typeof method !== 'string' || !queuedIn.has(entry)) continue
    entry[0] = (...args) =>
      scopes.run(
        queuedIn.get(entry),
        () => Reflect.apply(Reflect.get(collection, method) as Method, collection, args) as unknown,
      )
  }
})

/** Mongoose 8 makes the calls that waited for the connection in the context of whoever opened it. */
export function followBuffering(prototype: Methods): void {
  wrapMethod(prototype, 'addQueue', (add) => {
    return function (...args) {
      const result = add.apply(this, args)
      noteQueued(this)
      return result
    }
  })
  wrapMethod(prototype, 'doQueue', (flush) => {
    return function (...args) {
      bindQueued(this)
      return flush.apply(this, args)
    }
  })
}
