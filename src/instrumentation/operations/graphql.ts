import { guarded } from '../../platform/notices.js'
import { whenAssigned } from '../patching/assignments.js'
import { liveScope, scopes, type Operation } from '../requests/scope.js'
import { isLazy } from './thenables.js'

const PART = 'Naming GraphQL resolvers'
/** A schema's constructor assigns it, and every executor reads it before it runs a resolver. */
const VALIDATION = '__validationErrors'

type Resolver = (...args: unknown[]) => unknown

interface Field {
  resolve?: unknown
}

interface Type {
  [Symbol.toStringTag]?: string
  name: string
  getFields(): Record<string, Field | undefined>
}

interface Schema {
  [Symbol.toStringTag]?: string
  getTypeMap(): Record<string, Type>
}

/** A resolver's fourth argument. */
interface Info {
  fieldName: string
  parentType: Type
  path?: { prev?: unknown }
}

/** Each resolver's stand-in. A stand-in is its own, because schemas are copied with their resolvers. */
const standIns = new WeakMap<Resolver, Resolver>()

/** The executor's callbacks hang on the new promise, so the fields below stay out of this scope. */
function started(value: unknown): unknown {
  return isLazy(value) ? new Promise((resolve, reject) => value.then(resolve, reject)) : value
}

function run(resolver: Resolver, self: unknown, args: unknown[], info: Info): unknown {
  const result = Reflect.apply(resolver, self, args)
  const isList = Array.isArray(result)
  if (!(isList ? result.some(isLazy) : isLazy(result))) return result
  // The executor would start it next, outside the scope. A plugin around us may yet add to it.
  const isOutermost =
    info.parentType.getFields()[info.fieldName]?.resolve === standIns.get(resolver)
  if (!isOutermost) return result
  return isList ? result.map(started) : started(result)
}

const naming: ProxyHandler<Resolver> = {
  apply(resolver, self, args: unknown[]) {
    const scope = liveScope()
    const info = args[3] as Info | undefined
    // The app may call a resolver itself, with any arguments.
    if (!scope || typeof info?.parentType?.getFields !== 'function') {
      return Reflect.apply(resolver, self, args)
    }
    const operation: Operation = {
      name: `graphql ${info.parentType.name}.${info.fieldName}`,
      repeatedBy: info.path?.prev ? 'resolver' : 'callback',
    }
    return scopes.run({ ...scope, operation }, run, resolver, self, args, info)
  },
}

/** A proxy, so that a plugin still finds the marks that it left on the function. */
function standInFor(value: unknown): unknown {
  if (typeof value !== 'function') return value
  const resolver = value as Resolver
  let standIn = standIns.get(resolver)
  if (!standIn) {
    standIn = new Proxy(resolver, naming)
    standIns.set(resolver, standIn).set(standIn, standIn)
  }
  return standIn
}

/**
 * Apps and plugins assign resolvers at any time. A field without one is left so: to give it one
 * would override the `fieldResolver` that an execution may bring.
 */
function follow(field: Field): void {
  // Schemas can share a type.
  if (Object.getOwnPropertyDescriptor(field, 'resolve')?.get) return
  let resolve = standInFor(field.resolve)
  Reflect.defineProperty(field, 'resolve', {
    configurable: true,
    enumerable: true,
    get: () => resolve,
    set(value: unknown) {
      resolve = standInFor(value)
    },
  })
}

const followFields = guarded(PART, (schema: Schema) => {
  for (const type of Object.values(schema.getTypeMap())) {
    if (type[Symbol.toStringTag] !== 'GraphQLObjectType' || type.name.startsWith('__')) continue
    for (const field of Object.values(type.getFields())) if (field) follow(field)
  }
})

/** graphql-js 16 and 17, and so every server and schema builder on top of it. */
export function watchGraphql(): void {
  whenAssigned<Schema>(PART, Object.prototype, VALIDATION, (schema, initial) => {
    if (schema[Symbol.toStringTag] !== 'GraphQLSchema') return
    let errors = initial
    let isFollowed = false
    Object.defineProperty(schema, VALIDATION, {
      configurable: true,
      enumerable: true,
      get() {
        if (!isFollowed && liveScope()) {
          isFollowed = true
          followFields(schema)
        }
        return errors
      },
      set(value: unknown) {
        errors = value
      },
    })
  })
}
