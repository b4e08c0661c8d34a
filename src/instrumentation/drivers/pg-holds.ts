// The clients that the app checks out of a pg pool.
import type { Target } from '../../model/call.js'
import { guarded } from '../../platform/notices.js'
import { parseStatement } from '../../sql/statement.js'
import { giveBack, holds, PART, take, type Hold, type Lender } from '../connections/holds.js'
import { sending } from '../connections/statements.js'

interface PooledClient {
  readyForQuery?: boolean
  _activeQuery?: unknown
  _ending?: boolean
  release: (...args: unknown[]) => unknown
}

/** Each pool has a target of its own. */
export const lenders = new WeakMap<Target, Lender>()

export function isBusy(connection: object): boolean {
  const { readyForQuery, _activeQuery, _ending } = connection as PooledClient
  return readyForQuery === false || Boolean(_activeQuery) || _ending === true
}

export function lenderOf(target: Target, size: number): Lender {
  if (!lenders.has(target)) lenders.set(target, { driver: target.driver, size, isBusy, past: [] })
  return lenders.get(target)!
}

/** The pool gives a client a new `release` at each checkout. Returns the one that replaces it. */
export const lend = guarded(PART, (connection: unknown, hold: Hold) => {
  const client = connection as PooledClient
  const { release } = client
  take(client, hold)
  return (client.release = function (this: unknown, ...args) {
    // A second call throws, and by then the client may be somebody else's.
    if (holds.get(client) === hold) giveBack(client)
    return release.apply(this, args)
  })
})

/** A statement that belongs to no request still shows that its client is in use. */
export const sendingUnfollowed = guarded(PART, (client: object, config: unknown) => {
  if (!holds.has(client)) return
  const text = typeof config === 'string' ? config : (config as { text?: unknown } | null)?.text
  sending(client, parseStatement(typeof text === 'string' ? text : '', 'postgres').shape)
})
