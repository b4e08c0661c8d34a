import type { CallGroup } from '../../model/call.js'
import { LOOP_ITEMS } from '../../model/call.js'
import type { RequestRecord } from '../../model/request.js'
import { numberIn } from '../../validation/checks.js'
import { defineRule } from '../rule.js'
import { librarySightings, type Repeat } from './libraries.js'
import { actorOf } from './loops.js'
import { subjectOf } from './subject.js'

function duplicatesIn(request: RequestRecord, threshold: number): CallGroup[] {
  // After notFound(), redirect() or an error, Next.js renders layouts and metadata once more.
  const renderedAgain = request.kind === 'page' && (request.status ?? 200) >= 300
  if (request.eventStream || renderedAgain) return []
  // Batching a loop removes its duplicates as well.
  return request.fetches.filter(
    ({ ignored, duplicates, items }) => !ignored && duplicates >= threshold && items < LOOP_ITEMS,
  )
}

function adviceFor({ kind }: RequestRecord, { driver }: CallGroup): string {
  if (kind !== 'page' && kind !== 'prerender')
    return "fetch it once and pass the result on. Next.js dedupes `fetch`, and React's `cache()` works, only while components render."
  const why =
    driver === 'fetch'
      ? 'does not dedupe a `fetch` that has a `signal`, for one'
      : 'dedupes `fetch`, but not clients built on node:http'
  return `wrap the function that fetches it in React's \`cache()\`, so that one render shares one result. Next.js ${why}.`
}

export const duplicateFetch = defineRule({
  id: 'duplicate-fetch',
  on: 'request',
  severity: 'warn',
  finds:
    'The same GET, with the same headers, reaches the network `threshold` or more times in one request.',
  why: 'Next.js dedupes `fetch` only while components render. Route handlers, server actions and clients built on node:http, such as axios, pay for every call.',
  wrong: `const banner = (await getFlags()).banner
const search = (await getFlags()).search
const ratings = (await getFlags()).ratings`,
  right: 'const { banner, search, ratings } = await getFlags()',
  silentOn:
    'What Next.js memoised or cached, retries after a failure, polling with pauses or in a `while` loop, answers with another ETag, reads with a write to their host between them, event streams, and shapes that `n-plus-one-fetch` covers.',
  defaults: { threshold: 3 },
  options: { threshold: numberIn(2) },

  locates: (request, { threshold }) => duplicatesIn(request, threshold),

  *check(request, { threshold }, sites) {
    const inLibraries: Repeat[] = []
    for (const group of duplicatesIn(request, threshold)) {
      const asked = sites.of(group).filter(({ isOpenEnded }) => !isOpenEnded)
      const own = asked.filter(({ repeatedBy }) => repeatedBy !== 'library')
      const total = (some: typeof own): number => some.reduce((sum, { count }) => sum + count, 0)
      const count = Math.min(group.duplicates, total(own))
      if (count < threshold) {
        if (total(asked) >= threshold) inLibraries.push(...asked.map((site) => ({ group, site })))
        continue
      }
      const { location, loop, callers, operation } = own.reduce((most, site) =>
        site.count > most.count ? site : most,
      )
      yield {
        message: `${actorOf(request, operation)} fetched the same URL ${count} times`,
        ...subjectOf(group),
        count,
        location,
        loop,
        callers: callers.length > 0 ? callers : undefined,
        operation,
        fix: `${adviceFor(request, group)} ${count} calls become 1.`,
      }
    }
    yield* librarySightings(request, inLibraries, sites, (shapes, count) =>
      shapes === 1
        ? `fetched the same URL ${count} times`
        : `fetched ${shapes} URLs again, ${count} times in all,`,
    )
  },
})
