import { formatLocation, topOf } from '../../model/finding.js'
import type { ViewRecord, ViewRequest } from '../../model/view.js'
import { formatDuration } from '../../text/format.js'
import { numberIn } from '../../validation/checks.js'
import { defineRule } from '../rule.js'
import { burstsOf, distinctByReads, groupedBy, isTyping, newCases, total } from './bursts.js'
import type { Thresholds } from './bursts.js'

const MAX_LISTED = 8

/** An action that makes no call that we see may do anything. */
function onlyReads({ mayWrite, reads, status }: ViewRequest): boolean {
  return !mayWrite && reads.length > 0 && status === 200
}

/** What follows a write may have to wait for it. */
function runsOfReads(burst: ViewRequest[]): ViewRequest[][] {
  const runs: ViewRequest[][] = [[]]
  for (const action of burst) {
    if (onlyReads(action)) runs.at(-1)!.push(action)
    else runs.push([])
  }
  return runs
}

/** A hand can repeat one action faster than it can start several, so repeats must follow closer. */
function countedIn(view: ViewRecord, run: ViewRequest[], gapMs: number): ViewRequest[] {
  const queued = new Set(
    burstsOf(run, gapMs / 4)
      .filter(({ length }) => length > 1)
      .flat(),
  )
  const counted = groupedBy(run, ({ target }) => target).flatMap((same) =>
    isTyping(same)
      ? same.slice(0, 1)
      : distinctByReads(
          view,
          same.filter((action, index) => index === 0 || queued.has(action)),
        ),
  )
  return run.filter((action) => counted.includes(action))
}

function queuesOf(view: ViewRecord, { threshold, gapMs }: Thresholds) {
  return newCases(view, (requests) =>
    burstsOf(
      requests.filter(({ kind }) => kind === 'action'),
      gapMs,
    )
      .flatMap(runsOfReads)
      .map((run) => countedIn(view, run, gapMs))
      .filter(({ length }) => length >= threshold)
      .map((actions) => ({ key: '', count: actions.length, actions })),
  )
}

export const queuedActions = defineRule({
  id: 'queued-actions',
  on: 'view',
  severity: 'warn',
  finds:
    'One page view runs `threshold` or more server actions that only read, each within `gapMs` of the one before.',
  why: "Next.js runs a browser's server actions one at a time, even in `Promise.all`. Each read waits for all those before it, and so does the user's next action.",
  wrong: `useEffect(() => {
  Promise.all([listOrders(), listCustomers(), listTeams()]).then(setLists)
}, [])`,
  right: `export default async function Page() {
  const lists = await Promise.all([listOrders(), listCustomers(), listTeams()])
  return <Lists lists={lists} />
}`,
  silentOn:
    'Actions that write, revalidate, redirect or set a cookie, those that make no call that can be seen, those that a user starts one by one, typing, paging, polling, and the second run of an effect in dev.',
  defaults: { threshold: 3, gapMs: 400 },
  options: { threshold: numberIn(2), gapMs: numberIn(0) },

  *check(view, thresholds) {
    for (const { count, actions } of queuesOf(view, thresholds)) {
      const listed = groupedBy(actions, ({ target }) => target).map((same) => {
        const { action: name = 'An inline action', actionLine, reads } = same[0]!
        const call = view.calls[reads.at(-1)![0]]!
        const times = same.length > 1 ? `, ${same.length} times` : ''
        const at = actionLine ? ` (${formatLocation(actionLine)})` : ''
        const took = formatDuration(total(same, ({ workMs }) => workMs))
        return `${name}${times}: ${took}, ${call.summary}${at}`
      })
      const tookMs = total(actions, ({ workMs }) => workMs)
      const ms = tookMs - Math.max(...actions.map(({ workMs }) => workMs))
      yield {
        message: `One view of ${view.route} ran ${count} server actions that only read, one after another (${formatDuration(tookMs)})`,
        count,
        location: actions[0]!.actionLine ?? topOf(view.file),
        loop: actions[0]!.sentFrom,
        // One nameless action is how a library, such as a CMS's admin, sends calls of its own.
        isMinor: listed.length === 1 && !actions[0]!.action,
        details: listed.slice(0, MAX_LISTED),
        saving: { ms, calls: count - 1 },
        fix: `read the data in a server component, in one action that starts the reads together, or through route handlers. ${count} round trips become 1, which saves up to ${formatDuration(ms)} besides the network's time.`,
      }
    }
  },
})
