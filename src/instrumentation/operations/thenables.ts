/** A promise of JavaScript's own, which is under way whether or not anybody awaits it. */
export function isPlainPromise(value: unknown): value is Promise<unknown> {
  return value instanceof Promise && value.then === Promise.prototype.then
}

/** An object with a `then` of its own making, as has a query that runs only once it is awaited. */
export function isLazy(value: unknown): value is PromiseLike<unknown> {
  if (typeof value !== 'object' || value === null) return false
  const { then } = value as { then?: unknown }
  return typeof then === 'function' && then !== Promise.prototype.then
}
