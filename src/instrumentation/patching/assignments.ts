import { guarded } from '../../platform/notices.js'

/**
 * Calls `meet` after each first assignment of `name` to an object that inherits from `prototype`.
 * That is a way to a library that Next.js bundles, once for each layer, so that there is no module
 * to patch. It costs other objects nothing, but `name in object` becomes true of them all: take
 * the narrowest prototype, and a name that nobody asks for.
 */
export function whenAssigned<Target extends object>(
  part: string,
  prototype: object,
  name: string,
  meet: (target: Target, value: unknown) => void,
): void {
  const earlier = Object.getOwnPropertyDescriptor(prototype, name)
  // Somebody has put a value there, or has forbidden the assignment.
  if (earlier && !earlier.set) return
  const tell = guarded(part, meet)
  // On a frozen prototype this does nothing, and the library goes unseen.
  Reflect.defineProperty(prototype, name, {
    configurable: true,
    get: earlier?.get,
    set(this: Target, value: unknown) {
      if (earlier?.set) earlier.set.call(this, value)
      else if (!assignPlainly(this, name, value)) return
      tell(this, value)
    },
  })
}

/** Makes the property that an assignment would. Primitives and frozen objects take none. */
function assignPlainly(target: unknown, name: string, value: unknown): boolean {
  const plain = { value, writable: true, enumerable: true, configurable: true }
  return Object(target) === target && Reflect.defineProperty(target as object, name, plain)
}
