// This file also runs on the edge and in browsers, so it imports nothing.

interface Registry {
  instances: Map<string, unknown>
  /** The keys whose factories are running right now. */
  creating: Set<string>
}

export const KEY = Symbol.for('next-checkup.singletons')
export const shared = globalThis as { [KEY]?: Registry }

/** Whether the code that is running was called by a factory of `singleton()`. */
export function isCreatingSingleton(): boolean {
  return Boolean(shared[KEY]?.creating.size)
}
