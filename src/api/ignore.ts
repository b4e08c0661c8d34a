import { scopes } from '../instrumentation/scope.js'

export type Ignored<T> = T extends PromiseLike<infer Value> ? Promise<Value> : T

/**
 * Runs an intended loop. Its queries and fetches are still counted, but raise no finding.
 *
 * @example
 * await ignore(async () => {
 *   for (const tenant of tenants) await migrate(tenant)
 * })
 */
export function ignore<T>(work: () => T): Ignored<T> {
  const scope = scopes.getStore()
  return scopes.run(scope && { ...scope, ignored: true }, () => {
    const result = work()
    // An ORM's query runs only once it is awaited, which has to happen in here.
    const isLazy = typeof (result as PromiseLike<unknown> | undefined)?.then === 'function'
    return (isLazy ? Promise.resolve(result) : result) as Ignored<T>
  })
}
