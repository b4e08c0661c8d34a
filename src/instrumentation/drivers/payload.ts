import type { OrmCall } from '../../model/site.js'
import { guarded } from '../../platform/notices.js'
import { inLibraryCall } from '../calls/library-call.js'
import { noteArguments, type Given } from '../calls/orm-arguments.js'
import { wrapMethod } from '../patching/modules.js'
import { liveScope, type Scope } from '../requests/scope.js'

const PART = 'The Payload hook'

/** The methods of the Local API that reach the database. */
const METHODS = `auth count countGlobalVersions countVersions create delete duplicate find findByID
  findDistinct findGlobal findGlobalVersionByID findGlobalVersions findVersionByID findVersions
  forgotPassword login resetPassword restoreGlobalVersion restoreVersion unlock update updateGlobal
  verifyEmail`.split(/\s+/)

interface Options {
  collection?: unknown
  slug?: unknown
  id?: unknown
  where?: Record<string, unknown>
  limit?: unknown
  page?: unknown
  currentDepth?: unknown
}

type Payload = Record<string, (this: unknown, ...args: [Options?]) => unknown>

function isEquality(condition: unknown): boolean {
  const { equals, ...others } = Object(condition) as { equals?: unknown }
  return Object.keys(others).length === 0 && equals !== undefined && typeof equals !== 'object'
}

function readOptions(raw: unknown): Given {
  const { id, where, limit, page } = raw as Options
  return {
    where: id === undefined ? { ...where } : { id: { equals: id } },
    isEquality,
    relations: [],
    options: [...(limit ? ['limit'] : []), ...(page ? ['page'] : [])],
  }
}

const describe = guarded(PART, (scope: Scope, method: string, options: Options | undefined) => {
  // Payload fills in relationships with `find`. That is part of the call that asked for the depth.
  if (!options || options.currentDepth !== undefined) return undefined
  const model = options.collection ?? options.slug
  const orm: OrmCall = { library: 'payload', method }
  if (typeof model === 'string') orm.model = model
  noteArguments(scope.request, orm, options, readOptions)
  return orm
})

const watched = new WeakSet<object>()

function watchInstance(payload: unknown): void {
  if (typeof payload !== 'object' || !payload || watched.has(payload)) return
  watched.add(payload)
  for (const method of METHODS) {
    wrapMethod(payload as Payload, method, (original) => {
      return function (...args) {
        const scope = liveScope()
        const orm = scope && describe(scope, method, args[0])
        if (!orm) return original.apply(this, args)
        // Payload's own frames would fill a stack before it got to the app's.
        return inLibraryCall(scope, { orm, callsBack: true }, () => original.apply(this, args))
      }
    })
  }
}

/** Calls `watch` with a property's value, now and whenever it is set. */
function follow(holder: object, name: string, watch: (value: unknown) => void): void {
  const tell = guarded(PART, watch)
  let value: unknown = Reflect.get(holder, name)
  Object.defineProperty(holder, name, {
    configurable: true,
    enumerable: name in holder,
    get: () => value,
    set(next: unknown) {
      value = next
      tell(next)
    },
  })
  tell(value)
}

const watchEntry = guarded(PART, (entry: unknown) => {
  if (typeof entry === 'object' && entry) follow(entry, 'payload', watchInstance)
})

/** `getPayload()` keeps a map of `{ payload }` entries. Early in Payload 3 it kept one entry. */
function watchCache(cache: unknown): void {
  if (!(cache instanceof Map)) return watchEntry(cache)
  for (const entry of cache.values()) watchEntry(entry)
  wrapMethod(cache, 'set', (set) => (key, entry) => {
    watchEntry(entry)
    return set.call(cache, key, entry)
  })
}

/** Links Payload's statements, which the driver's hook counts, to the call that asked for them. */
export function watchPayload(): void {
  follow(globalThis, '_payload', watchCache)
}
