import { fetchAdvice } from '../../advice/batching.js'
import { numberIn } from '../../validation/checks.js'
import { formatDuration } from '../../text/format.js'
import { defineRule } from '../rule.js'
import { loopSightings, perItem } from './loops.js'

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

  locates: ({ fetches }, { threshold }) => perItem(fetches, threshold),
  check: (request, { threshold }, sites) =>
    loopSightings(request, request.fetches, threshold, sites, {
      did: 'fetched one URL shape',
      many: 'fetches',
      cost: ({ waitedMs }) => `${formatDuration(waitedMs)} waiting`,
      fix: fetchAdvice,
    }),
})
