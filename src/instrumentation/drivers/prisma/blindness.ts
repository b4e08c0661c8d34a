// Says so when Prisma works, and neither its operations nor its statements are seen.
import { whenAssigned } from '../../patching/assignments.js'
import type { LiveRequest } from '../../requests/live-request.js'
import { observe } from '../../requests/observers.js'
import { liveScope } from '../../requests/scope.js'
import { cannotObserve } from '../unobserved.js'
import { PART } from './internals.js'

/** Requests in which Prisma worked and no statement was seen, before that is said. */
const BLIND_REQUESTS = 3

let isAccountedFor = false

/** The operation that begins right now is counted as such, or has had its notice. */
export function expectNoStatements(): void {
  isAccountedFor = true
}

export function watchForBlindness(): void {
  const users = new WeakSet<LiveRequest>()
  let blind = 0
  let isSettled = false
  let tickHasUser = false

  // Every operation of every version begins so, whether or not its client was met.
  whenAssigned(PART, Object.prototype, 'otelParentCtx', () => {
    const scope = isAccountedFor || isSettled || tickHasUser ? undefined : liveScope()
    isAccountedFor = false
    if (!scope) return
    users.add(scope.request)
    // What is batched with this operation runs as part of its request.
    tickHasUser = true
    process.nextTick(() => (tickHasUser = false))
  })

  observe(PART, {
    finished(request, { queries, status }) {
      if (isSettled || !users.has(request)) return
      // A statement, not an operation of another client's.
      isSettled = queries.some(
        ({ orm, driver }) => orm === 'prisma' && !driver.startsWith('prisma'),
      )
      if (isSettled || (status ?? 500) >= 500 || ++blind < BLIND_REQUESTS) return
      isSettled = true
      cannotObserve(
        'A Prisma client',
        "It was likely made before registerCheckup() ran, or its adapter's driver is not supported.",
      )
    },
  })
}
