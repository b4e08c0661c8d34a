// Notes which of the app's lines called the driver.
import { guarded } from '../../../platform/notices.js'
import { wrapMethod } from '../../patching/modules.js'
import { liveScope, type Scope } from '../../requests/scope.js'
import { newOrigin, originIn, PART, runFrom, type Method, type Origin } from './origins.js'

const RUN_AT_ONCE = `bulkWrite count countDocuments deleteMany deleteOne distinct
  estimatedDocumentCount findOne findOneAndDelete findOneAndReplace findOneAndUpdate insertMany
  insertOne replaceOne updateMany updateOne`.split(/\s+/)

export type Methods = Record<string, Method>

interface Collection {
  collectionName: string
}

const met = new WeakSet<object>()
const cursorOrigins = new WeakMap<object, Origin>()

/** Calls `patch` once with the prototype of each class that it is given an instance of. */
export function onceForClass(patch: (prototype: Methods) => void): (instance: unknown) => void {
  return guarded(PART, (instance: unknown) => {
    const prototype = instance instanceof Object && (Object.getPrototypeOf(instance) as Methods)
    if (!prototype || met.has(prototype) || instance instanceof Promise) return
    met.add(prototype)
    patch(prototype)
  })
}

/** For classes that are no event emitters, and so are found through the first that is made. */
function showResults(prototype: Methods, name: string, meet: (made: unknown) => void): void {
  wrapMethod(prototype, name, (make) => {
    return function (...args) {
      const made = make.apply(this, args)
      meet(made)
      return made
    }
  })
}

/** Mongoose and the driver call these methods too. A hook that asks another collection is the app. */
const originOf = guarded(PART, (scope: Scope, { collectionName }: Collection, method: string) => {
  const outer = originIn(scope)
  return outer?.collection === collectionName
    ? outer
    : newOrigin({ library: 'mongodb', method }, collectionName)
})

const meetCursor = onceForClass((prototype) => {
  wrapMethod(prototype, 'toArray', (read) => {
    return function (...args) {
      const origin = cursorOrigins.get(this)
      if (origin) origin.readsAll = true
      return read.apply(this, args)
    }
  })
  for (const name of ['_initialize', 'getMore']) {
    wrapMethod(prototype, name, (fetch) => {
      return function (...args) {
        const scope = liveScope()
        if (!scope) return fetch.apply(this, args)
        return runFrom(scope, cursorOrigins.get(this), () => fetch.apply(this, args))
      }
    })
  }
})

/** A cursor sends nothing until it is read. */
export function adoptCursor(cursor: unknown, origin: Origin | undefined): void {
  if (!origin || typeof cursor !== 'object' || !cursor) return
  meetCursor(cursor)
  cursorOrigins.set(cursor, origin)
}

const meetCollection = onceForClass((prototype) => {
  for (const name of RUN_AT_ONCE) {
    wrapMethod(prototype, name, (run) => {
      return function (...args) {
        const scope = liveScope()
        if (!scope) return run.apply(this, args)
        return runFrom(scope, originOf(scope, this, name), () => run.apply(this, args))
      }
    })
  }
  for (const name of ['find', 'aggregate']) {
    wrapMethod(prototype, name, (open) => {
      return function (...args) {
        const cursor = open.apply(this, args)
        const scope = liveScope()
        if (scope) adoptCursor(cursor, originOf(scope, this, name))
        return cursor
      }
    })
  }
})

const meetDatabase = onceForClass((prototype) =>
  showResults(prototype, 'collection', meetCollection),
)

export function followCollections(client: Methods): void {
  showResults(client, 'db', meetDatabase)
}
