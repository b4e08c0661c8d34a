import type { CallGroup } from '../../model/call.js'
import { topOf } from '../../model/finding.js'
import type { ViewRecord, ViewRequest } from '../../model/view.js'
import { formatDuration } from '../../text/format.js'
import { numberIn } from '../../validation/checks.js'
import { defineRule } from '../rule.js'
import { burstsOf, cameTogether, distinct, distinctByReads } from './bursts.js'
import { groupedBy, isTyping, newCases, type Thresholds } from './bursts.js'

const PAGED_ROUTE = /\[(page\w*|cursor|offset)\]/i

function isLookup(request: ViewRequest): boolean {
  const { kind, method, route, isData, mayWrite, reads, status = 500 } = request
  if (kind !== 'fetch' || !isData || status >= 400 || PAGED_ROUTE.test(route)) return false
  return method === 'GET' || (method === 'POST' && !mayWrite && reads.length > 0)
}

/** Those that ask for different items. Pages of one list, and polls, read with the same values. */
function itemsOf(view: ViewRecord, burst: ViewRequest[]): ViewRequest[] {
  if (burst[0]!.method === 'POST') return distinctByReads(view, burst)
  const urls = distinct(burst, ({ target }) => target)
  return distinct(urls, (request) => request.reads.join() || request)
}

function loopsIn(view: ViewRecord, requests: ViewRequest[], threshold: number, gapMs: number) {
  return groupedBy(requests.filter(isLookup), ({ form }) => form)
    .flatMap((alike) => burstsOf(alike, gapMs))
    .flatMap((burst) => {
      const items = itemsOf(view, burst)
      const { method, route } = burst[0]!
      const isLoop = items.length >= threshold && cameTogether(items) && !isTyping(items)
      return isLoop ? { key: `${method} ${route}`, count: items.length, items } : []
    })
}

function newLoops(view: ViewRecord, { threshold, gapMs }: Thresholds) {
  return newCases(view, (requests) => loopsIn(view, requests, threshold, gapMs))
}

/** The call whose values differ in the most requests. A session's lookup has the same in all. */
function perItemCall({ calls }: ViewRecord, items: ViewRequest[]): CallGroup | undefined {
  const [most] = groupedBy(
    items.flatMap(({ reads }) => reads),
    ([call]) => call,
  )
    .map((reads) => ({ call: reads[0]![0], values: new Set(reads.map((read) => read[1])).size }))
    .sort((a, b) => b.values - a.values)
  return most && most.values > 1 ? calls[most.call] : undefined
}

export const nPlusOneRequest = defineRule({
  id: 'n-plus-one-request',
  on: 'view',
  severity: 'warn',
  finds:
    'One page view calls one API route `threshold` or more times with different parameters, at once or with no pause over `gapMs`. It is `info` where the requests share no query or fetch.',
  why: 'Each row pays for a request of its own: the round trip, the proxy, the session check and the query. No single request looks slow.',
  wrong: `function Row({ order }) {
  const { data: customer } = useSWR(\`/api/customers/\${order.customerId}\`, fetcher)
}`,
  right: `const orders = await prisma.order.findMany({ include: { customer: true } })
return orders.map((order) => <Row key={order.id} order={order} />)`,
  silentOn:
    "Polling, typing in a search box, paging and infinite scroll, images and files, requests that write, a catch-all route's different endpoints, and requests that come one by one.",
  defaults: { threshold: 5, gapMs: 250 },
  options: { threshold: numberIn(2), gapMs: numberIn(0) },

  locates: (view, thresholds) =>
    newLoops(view, thresholds).flatMap(({ items }) => perItemCall(view, items) ?? []),

  *check(view, thresholds, sites) {
    for (const { key, count, items } of newLoops(view, thresholds)) {
      const { file, sentFrom } = items[0]!
      const call = perItemCall(view, items)
      const location = call && sites.of(call)[0]?.location
      // From when the first was ready to run, to when the last ended, less what one would take.
      const ms = Math.max(
        0,
        Math.max(...items.map(({ endMs }) => endMs)) -
          Math.min(...items.map(({ endMs, workMs }) => endMs - workMs)) -
          Math.min(...items.map(({ workMs }) => workMs)),
      )
      yield {
        message: `One view of ${view.route} called ${key} ${count} times, with different parameters`,
        subject: key,
        count,
        callSite: call?.callSite,
        location: location ?? topOf(file),
        loop: sentFrom,
        // With no line of the app's at either end, it is likely a library's page, such as a CMS's.
        isMinor: !call || (call.callSite !== undefined && !location && !sentFrom),
        details: [
          ...(call ? [`Each request runs: ${call.abridged ?? call.text}`] : []),
          ...(view.file && !sentFrom ? [`The calls come from a component of ${view.file}.`] : []),
        ],
        saving: { ms, calls: count - 1 },
        fix: `load the items on the server with their list, or let the route take all ids at once. ${count} requests become 1 at most, which saves about ${formatDuration(ms)}.`,
      }
    }
  },
})
