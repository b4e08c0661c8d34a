// A request's calls in the order of their start, and what starting some of them together would save.
import { LOOP_ITEMS, type CallGroup, type Step } from '../../model/call.js'
import type { RequestRecord } from '../../model/request.js'
import type { TimedCall } from '../../model/waterfall.js'

const BEGINS = /^(BEGIN|START)/i
const ENDS = /^(COMMIT|ROLLBACK|END|ABORT)/i

export function isPlainRead({ kind, ignored, count, duplicates, failures }: CallGroup): boolean {
  return kind === 'read' && !ignored && count < LOOP_ITEMS && duplicates < 2 && failures === 0
}

function timed(groups: CallGroup[], steps: Step[]): TimedCall[] {
  return steps.map(([index, startMs, durationMs]) => ({
    group: groups[index]!,
    nth: 0,
    startMs,
    endMs: startMs + durationMs,
    isPlainRead: isPlainRead(groups[index]!),
    isInTransaction: false,
    writesBefore: 0,
  }))
}

/** Without what began after the response, for which nobody waits. */
export function timelineOf(request: RequestRecord): TimedCall[] {
  const calls = timed(request.queries, request.querySteps)
    .concat(timed(request.fetches, request.fetchSteps))
    .filter(({ startMs }) => startMs <= request.durationMs)
    .sort((a, b) => a.startMs - b.startMs)
  const counts = new Map<CallGroup, number>()
  let writes = 0
  // MongoDB sends no statement to begin a transaction, so one reaches back to the last that ended.
  let since = 0
  for (const [index, call] of calls.entries()) {
    const { kind, operation, system } = call.group
    counts.set(call.group, (call.nth = (counts.get(call.group) ?? 0) + 1))
    call.writesBefore = writes
    if (kind !== 'read') writes++
    if (kind !== 'control') continue
    if (BEGINS.test(operation)) since = index
    else if (ENDS.test(operation)) {
      for (const inside of calls.slice(since, index))
        inside.isInTransaction ||= inside.group.system === system
      since = index
    }
  }
  return calls
}

/** Of calls in the order of their start: the round trips that follow each other, and their time. */
export function costOf(calls: TimedCall[]): { trips: number; ms: number } {
  let [trips, ms, tripEnd, covered] = [0, 0, -Infinity, -Infinity]
  for (const { startMs, endMs, group } of calls) {
    if (startMs >= tripEnd) trips++
    tripEnd = startMs >= tripEnd ? endMs : Math.min(tripEnd, endMs)
    // The group's figure leaves out connecting and a blocked event loop, which no fix here saves.
    ms += Math.min(Math.max(0, endMs - Math.max(startMs, covered)), group.slowestMs)
    covered = Math.max(covered, endMs)
  }
  return { trips, ms }
}
