import { numberIn } from '../../validation/checks.js'
import { LOOP_ITEMS } from '../../model/call.js'
import { FULLER } from '../../model/fuller.js'
import { nameOf } from '../../model/request.js'
import { defineRule } from '../rule.js'

export const duplicateQuery = defineRule({
  id: 'duplicate-query',
  on: 'request',
  severity: 'warn',
  finds: 'The same read with the same parameters runs `threshold` or more times in one request.',
  why: 'Next.js dedupes `fetch`, but not queries: a layout, a page and their metadata each pay for the same row.',
  wrong: 'export const getUser = (id) => db.user.findFirst({ where: { id } })',
  right: 'export const getUser = cache((id) => db.user.findFirst({ where: { id } }))',
  silentOn:
    "Reads with a write between them, locking or volatile reads, Next's own second render, event streams, and shapes that `n-plus-one-query` covers.",
  defaults: { threshold: 3 },
  options: { threshold: numberIn(2) },

  *check(request, { threshold }) {
    // After notFound(), redirect() or an error, Next.js renders layouts and metadata once more.
    const renderedAgain = request.kind === 'page' && (request.status ?? 200) >= 300
    if (request.eventStream || renderedAgain) return

    for (const query of request.queries) {
      // Batching a loop removes its duplicates as well.
      if (query.ignored || query.duplicates < threshold || query.items >= LOOP_ITEMS) continue
      yield {
        message: `${nameOf(request)} ran the same query ${query.duplicates} times with the same parameters`,
        subject: query.text,
        [FULLER]: query[FULLER],
        count: query.duplicates,
        callSite: query.callSite,
        fix:
          request.kind === 'page' || request.kind === 'prerender'
            ? "wrap the function that runs it in React's `cache()`, so that one render shares one result."
            : "run it once and pass the result on. React's `cache()` works only while components render.",
      }
    }
  },
})
