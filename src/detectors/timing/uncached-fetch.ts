import { numberIn } from '../../validation/checks.js'
import { FULLER } from '../../model/fuller.js'
import { defineRule } from '../rule.js'

export const uncachedFetch = defineRule({
  id: 'uncached-fetch',
  on: 'repeated-fetch',
  severity: 'info',
  finds:
    'The same public GET, with no cache choice, reaches the network in `threshold` or more requests.',
  why: 'Since Next.js 15, `fetch` caches nothing unless asked to. Every visitor waits for an answer that is likely the same.',
  wrong: 'const rates = await fetch(`${api}/rates`)',
  right: 'const rates = await fetch(`${api}/rates`, { next: { revalidate: 300 } })',
  silentOn:
    "Any explicit choice (`cache`, `next.revalidate`, the route's config, a cached function), requests with credentials, private answers, cron runs, and in dev the pages that production prerenders.",
  defaults: { threshold: 3 },
  options: { threshold: numberIn(2, 20) },

  *check({ route, url, requests, location, [FULLER]: fuller }, { threshold }) {
    if (requests < threshold) return
    yield {
      message: `${route} fetched the same URL from the network in ${requests} requests`,
      subject: `GET ${url}`,
      [FULLER]: fuller,
      count: requests,
      location,
      fix: "cache it with `next: { revalidate: seconds }` or 'use cache'. If it must be fresh each time, say so with `cache: 'no-store'`.",
    }
  },
})
