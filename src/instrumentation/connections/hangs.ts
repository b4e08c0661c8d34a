// Finds the requests in which nothing has happened for long, and what they wait for.
import { HANGS_REPEAT_MS, type Hang, type HangsRecord } from '../../model/connections.js'
import type { EmitLater } from '../../model/record.js'
import type { Steps } from '../../model/steps.js'
import { epochOf, now } from '../../platform/clock.js'
import { describeHolders } from '../../text/holders.js'
import type { Locator } from '../call-sites/locator.js'
import type { LiveRequest } from '../requests/live-request.js'
import { holdersOf, type Lender } from './holds.js'

/** Kinds of hanging request in one record. The oldest are kept. */
const MAX_HANGS = 20

type Found = Hang & { lender?: Lender }

function waitOf(request: LiveRequest): Pick<Found, 'waitsFor' | 'call' | 'poolSize' | 'lender'> {
  const { waits, queries, fetches } = request.calls
  if (waits?.count)
    return { waitsFor: 'connection', poolSize: waits.lender?.size, lender: waits.lender }
  const [query, fetch] = [queries.underWay(), fetches.underWay()]
  if (fetch && !query) return { waitsFor: 'http', call: fetch.text }
  // Some drivers tell what a statement was only once it has ended.
  return { waitsFor: request.hasCallsUnderWay() ? 'query' : 'other', call: query?.text }
}

/** A stream, an upload and a job take their time by design. */
function isPatient(request: LiveRequest, waitsFor: Hang['waitsFor']): boolean {
  const { incoming, response } = request
  if (now() < request.budgetEndsAt) return true
  if (waitsFor === 'connection') return false
  if (request.isEventStream()) return true
  // A page streams as it renders, so its headers say nothing of its end.
  if (response!.headersSent) return waitsFor === 'other' || request.route?.kind !== 'page'
  return waitsFor === 'other' && incoming!.complete === false
}

function hangsAmong(stalled: LiveRequest[]): Found[] {
  const byKind = new Map<string, Found>()
  for (const request of stalled) {
    const wait = waitOf(request)
    if (isPatient(request, wait.waitsFor)) continue
    const { route, method, kind } = request.identity()
    const key = [route, method, kind, wait.waitsFor, wait.call].join()
    const known = byKind.get(key)
    if (known) known.count++
    else if (byKind.size < MAX_HANGS) {
      const startedAt = Math.round(epochOf(request.startedAt))
      byKind.set(key, { route, method, kind, count: 1, startedAt, ...wait })
    }
  }
  return [...byKind.values()]
}

function* recordOf(found: Found[], locator: Locator): Steps<HangsRecord> {
  const hangs: Hang[] = []
  for (const { lender, ...hang } of found) {
    const at = now()
    const holders = lender ? holdersOf(lender, at - 1, at) : []
    for (const holder of holders)
      holder.location = (yield* locator.locate(holder.callSite ?? [])).location
    hangs.push({ ...hang, heldBy: describeHolders(holders) })
  }
  return { type: 'hangs', hangs }
}

/** Returns what is given the stalled requests, oldest first, and tells of them when they change. */
export function createHangTeller(
  locator: Locator,
  emitLater: EmitLater,
): (stalled: LiveRequest[]) => void {
  let told = ''
  let toldAt = 0
  return (stalled) => {
    const found = hangsAmong(stalled)
    const state = found.map((one) => [one.route, one.count, one.waitsFor, one.call]).join()
    if (state === told && (state === '' || now() - toldAt < HANGS_REPEAT_MS)) return
    told = state
    toldAt = now()
    emitLater(recordOf(found, locator))
  }
}
