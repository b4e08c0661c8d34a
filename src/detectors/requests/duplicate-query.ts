import { numberIn } from '../../validation/checks.js'
import { LOOP_ITEMS, type CallGroup } from '../../model/call.js'
import type { RequestRecord } from '../../model/request.js'
import { isOrmWrite, type Site } from '../../model/site.js'
import { defineRule } from '../rule.js'
import { librarySightings, type Repeat } from './libraries.js'
import { actorOf } from './loops.js'
import { subjectOf } from './subject.js'

function duplicatesIn(request: RequestRecord, threshold: number): CallGroup[] {
  // After notFound(), redirect() or an error, Next.js renders layouts and metadata once more.
  const renderedAgain = request.kind === 'page' && (request.status ?? 200) >= 300
  if (request.eventStream || renderedAgain) return []
  // Batching a loop removes its duplicates as well.
  return request.queries.filter(
    ({ ignored, duplicates, items }) => !ignored && duplicates >= threshold && items < LOOP_ITEMS,
  )
}

/** A read that an ORM adds to calls that differ: the check of a `connect`, or a shared relation. */
function isIncidental({ text }: CallGroup, { orm }: Site): boolean {
  // Calls of several kinds that were sent together have no method, and are a transaction's writes.
  if (orm && (!orm.method || isOrmWrite(orm))) return true
  const { relations = [], varying } = orm?.arguments ?? {}
  return relations.length > 0 && Boolean(varying?.filters.length) && / IN \(/.test(text)
}

export const duplicateQuery = defineRule({
  id: 'duplicate-query',
  on: 'request',
  severity: 'warn',
  revision: 2,
  finds: 'The same read with the same parameters runs `threshold` or more times in one request.',
  why: 'Next.js dedupes `fetch`, but not queries: a layout, a page and their metadata each pay for the same row.',
  wrong: 'export const getUser = (id) => db.user.findFirst({ where: { id } })',
  right: 'export const getUser = cache((id) => db.user.findFirst({ where: { id } }))',
  silentOn:
    "Reads with a write to their tables between them, locking or volatile reads, reads that an ORM adds to a write, Next's own second render, event streams, and shapes that `n-plus-one-query` covers.",
  defaults: { threshold: 3 },
  options: { threshold: numberIn(2) },

  locates: (request, { threshold }) => duplicatesIn(request, threshold),

  *check(request, { threshold }, sites) {
    const inLibraries: Repeat[] = []
    for (const group of duplicatesIn(request, threshold)) {
      const asked = sites.of(group).filter((site) => !isIncidental(group, site))
      const own = asked.filter(({ repeatedBy }) => repeatedBy !== 'library')
      const ownCount = own.reduce((sum, { count }) => sum + count, 0)
      if (ownCount < threshold && ownCount < group.count) {
        const count = asked.reduce((sum, site) => sum + site.count, 0)
        if (count >= threshold) inLibraries.push(...asked.map((site) => ({ group, site })))
        continue
      }
      const { location, loop, callers, operation } = own.reduce((most, site) =>
        site.count > most.count ? site : most,
      )
      const count = Math.min(group.duplicates, ownCount)
      yield {
        message: `${actorOf(request, operation)} ran the same query ${count} times with the same parameters`,
        ...subjectOf(group),
        count,
        location,
        loop,
        callers: callers.length > 0 ? callers : undefined,
        operation,
        revision: (group.duplicatesWithoutWrites ?? threshold) < threshold ? 2 : undefined,
        fix:
          request.kind === 'page' || request.kind === 'prerender'
            ? "wrap the function that runs it in React's `cache()`, so that one render shares one result."
            : "run it once and pass the result on. React's `cache()` works only while components render.",
      }
    }
    yield* librarySightings(request, inLibraries, sites, (shapes, count) =>
      shapes === 1
        ? `ran the same query ${count} times`
        : `ran ${shapes} queries again unchanged, ${count} times in all,`,
    )
  },
})
