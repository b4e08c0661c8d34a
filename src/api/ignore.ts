import type { scopes as Scopes } from '../instrumentation/requests/scope.js'

// Made by the agent. Importing it would fail on a runtime where the agent cannot start.
const KEY = Symbol.for('next-checkup.scopes')
const shared = globalThis as { [KEY]?: typeof Scopes }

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
  const run = (): Ignored<T> => {
    const result = work()
    // An ORM's query runs only once it is awaited, which has to happen in here.
    const isLazy = typeof (result as PromiseLike<unknown> | undefined)?.then === 'function'
    return (isLazy ? Promise.resolve(result) : result) as Ignored<T>
  }
  const scopes = shared[KEY]
  const scope = scopes?.getStore()
  return scopes && scope ? scopes.run({ ...scope, ignored: true }, run) : run()
}
