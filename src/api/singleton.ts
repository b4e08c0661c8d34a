import { KEY, shared } from '../platform/singleton-registry.js'

/**
 * Returns the one instance that this process has for `key`, calling `create` if there is none yet.
 * It is shared by all bundle layers and survives hot reloads. Concurrent callers of an async factory
 * get the same promise, and after a rejection or a throw the next caller tries again.
 *
 * @example
 * export const pool = singleton('pool', () => new Pool())
 * export const getHighlighter = () => singleton('shiki', () => createHighlighter(options))
 */
export function singleton<T>(key: string, create: () => T): T {
  if (typeof key !== 'string' || key === '' || typeof create !== 'function') {
    throw new TypeError(
      "singleton() takes a name and a function: singleton('db', () => new Pool())",
    )
  }
  const { instances, creating } = (shared[KEY] ??= { instances: new Map(), creating: new Set() })
  if (instances.has(key)) return instances.get(key) as T
  if (creating.has(key)) {
    throw new Error(`The factory of singleton('${key}') asks for that same singleton.`)
  }

  let instance: unknown
  creating.add(key)
  try {
    instance = create()
  } finally {
    creating.delete(key)
  }
  // Only a real promise: a client may have a `then` of its own, which would run a query.
  if (instance instanceof Promise) {
    instance = instance.catch((error: unknown) => {
      instances.delete(key)
      throw error
    })
  }
  instances.set(key, instance)
  return instance as T
}
