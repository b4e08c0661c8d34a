import { numberIn } from '../../validation/checks.js'
import { FULLER } from '../../model/fuller.js'
import { nameOf } from '../../model/request.js'
import { formatDuration } from '../../text/format.js'
import { defineRule } from '../rule.js'
import { describeParent, likelyParent, runsPerItem } from './loops.js'

export const nPlusOneFetch = defineRule({
  id: 'n-plus-one-fetch',
  on: 'request',
  severity: 'warn',
  finds:
    '`threshold` or more server-side fetches of one URL shape, each for another item, reach the network in one request.',
  why: 'Each fetch is a round trip to a service that is further away in production, and counts against its rate limit.',
  wrong: 'const prices = await Promise.all(ids.map((id) => fetch(`${api}/prices/${id}`)))',
  right: "const prices = await fetch(`${api}/prices?ids=${ids.join(',')}`)",
  silentOn:
    "Calls that Next's fetch cache or its deduplication absorbed, pagination, chunked lists, retries, and POSTs to one URL.",
  defaults: { threshold: 5 },
  options: { threshold: numberIn(2, 1000) },

  *check(request, { threshold }) {
    for (const group of request.fetches) {
      if (!runsPerItem(group, threshold)) continue
      const caching = group.method === 'GET' ? ', or cache the answers with `next.revalidate`' : ''
      yield {
        message: `${nameOf(request)} fetched one URL shape ${group.count} times (${formatDuration(group.waitedMs)} waiting)`,
        subject: group.text,
        [FULLER]: group[FULLER],
        count: group.count,
        callSite: group.callSite,
        details: describeParent(likelyParent(request, group)),
        fix: `send all items in one call to a list or batch endpoint${caching}.`,
      }
    }
  },
})
