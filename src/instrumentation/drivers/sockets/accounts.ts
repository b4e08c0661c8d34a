// Decides whether a driver accounts for a statement that a request wrote to a socket.
import type { LiveRequest } from '../../requests/live-request.js'
import { guarded } from '../../../platform/notices.js'
import { observers } from '../../requests/observers.js'
import { openRequests } from '../../requests/watch.js'
import { systemNamedIn, type System } from '../systems.js'
import { cannotObserve, hasNoticeAbout } from '../unobserved.js'

const MAX_UNEXPLAINED = 100

interface Written {
  request: LiveRequest
  system: System
  port: number
}

const unexplained = new Set<Written>()

function hasCalls({ calls }: LiveRequest, system: System): boolean {
  return (
    calls.ungrouped > 0 ||
    calls.queries.groups.some(({ first }) => systemNamedIn(first.target.system) === system)
  )
}

/** A driver may write one request's statement in the context of another, so any that overlaps counts. */
const settle = guarded('Watching database sockets', (finished: LiveRequest) => {
  for (const written of unexplained) {
    const { request, system, port } = written
    const isExplained = hasCalls(finished, system)
    if (!isExplained && request !== finished) continue
    unexplained.delete(written)
    if (isExplained || hasNoticeAbout(system.id)) continue
    // It was cut off, and the call that is still under way has not told its system.
    if (request.hasCallsUnderWay()) continue
    if (openRequests().some((other) => hasCalls(other, system))) continue
    cannotObserve(
      `The ${system.title} client on port ${port}`,
      'A request used it, and no driver that next-checkup knows accounts for that.',
    )
  }
  // A new list, because the old one is being walked.
  if (unexplained.size === 0)
    observers.finished = observers.finished.filter((hook) => hook !== settle)
})

/** Some drivers describe a call only when it ends, so the verdict may wait for the request's end. */
export function accountFor(written: Written): void {
  if (hasCalls(written.request, written.system) || unexplained.size >= MAX_UNEXPLAINED) return
  if (unexplained.add(written).size === 1) observers.finished.push(settle)
}
