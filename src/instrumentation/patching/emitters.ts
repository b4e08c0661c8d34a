import { guarded } from '../../platform/notices.js'

/** An object whose methods are looked for by name. */
export type Methods = Record<string, unknown>

/** The methods that tell a class from all others. */
export type MethodNames = [string, ...string[]]

const watchers: ((prototype: Methods) => void)[] = []
const met = new WeakSet<object>()

function hasMethods(prototype: Methods, ...names: string[]): boolean {
  // By descriptor, because reading a getter on a prototype may throw.
  return names.every(
    (name) =>
      typeof Object.getOwnPropertyDescriptor(ownerOf(prototype, name) ?? {}, name)?.value ===
      'function',
  )
}

/** The prototype in the chain that defines a method. */
function ownerOf(prototype: Methods | null, name: string): Methods | undefined {
  if (!prototype) return undefined
  return Object.hasOwn(prototype, name)
    ? prototype
    : ownerOf(Object.getPrototypeOf(prototype) as Methods | null, name)
}

/** If `object` has all of `methods`, the prototype that defines the first of them. */
export function classWith(object: object, methods: MethodNames): Methods | undefined {
  const start = object as Methods
  return hasMethods(start, ...methods) ? ownerOf(start, methods[0]) : undefined
}

/**
 * Calls `patch` once with each class that has all of `methods`, when it is first constructed, and
 * with the prototype that defines the first of them. Next.js bundles these drivers, so there is no
 * module to patch, but their clients are event emitters. Their diagnostics channels are no choice:
 * only the newest versions have any, they show no caller, and a subscriber hides unhandled errors.
 */
export function whenConstructed(
  part: string,
  methods: MethodNames,
  patch: (prototype: Methods) => void,
): void {
  if (watchers.length === 0) {
    const Emitter = process.getBuiltinModule('node:events') as unknown as {
      init(this: object, options?: unknown): unknown
    }
    const { init } = Emitter
    Emitter.init = function (options) {
      const prototype = Object.getPrototypeOf(this) as Methods | null
      if (prototype && !met.has(prototype)) {
        met.add(prototype)
        for (const watcher of watchers) watcher(prototype)
      }
      return init.call(this, options)
    }
  }
  const patched = new WeakSet<object>()
  watchers.push(
    guarded(part, (prototype: Methods) => {
      const owner = classWith(prototype, methods)
      if (!owner || patched.has(owner)) return
      patched.add(owner)
      patch(owner)
    }),
  )
}
