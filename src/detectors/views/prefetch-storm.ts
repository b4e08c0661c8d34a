import { HTTP } from '../../model/call.js'
import { formatLocation, topOf } from '../../model/finding.js'
import type { ViewRead, ViewRecord, ViewRequest } from '../../model/view.js'
import { formatDuration, plural } from '../../text/format.js'
import { numberIn } from '../../validation/checks.js'
import { defineRule } from '../rule.js'
import { burstsOf, cameTogether, distinct, groupedBy, newCases, total } from './bursts.js'
import type { Thresholds } from './bursts.js'

function queriesOf({ calls }: ViewRecord, { reads }: ViewRequest): ViewRead[] {
  return reads.filter(([call]) => calls[call]!.system !== HTTP)
}

/** `prefetch={true}` looks like a click, but nobody clicks several links at once. */
function prefetchesIn(burst: ViewRequest[]): ViewRequest[] {
  const full = burst.filter(({ kind }) => kind === 'navigation')
  return full.length > 2 && cameTogether(full)
    ? burst
    : burst.filter(({ kind }) => kind === 'prefetch')
}

function stormsIn(view: ViewRecord, requests: ViewRequest[], threshold: number, gapMs: number) {
  const pages = requests.filter(({ kind }) => kind === 'prefetch' || kind === 'navigation')
  return burstsOf(pages, gapMs).flatMap((burst) => {
    const renders = prefetchesIn(burst).filter(
      (one) => !one.isCached && queriesOf(view, one).length > 0,
    )
    const count = distinct(renders, ({ target }) => target).length
    return count >= threshold && cameTogether(burst) ? { key: '', count, renders } : []
  })
}

const timesOf = (reads: ViewRead[]): number => total(reads, ([, , times]) => times)

/** With its routes, the commonest first, and that one's commonest query. */
function newStorms(view: ViewRecord, { threshold, gapMs }: Thresholds) {
  return newCases(view, (requests) => stormsIn(view, requests, threshold, gapMs)).map((storm) => {
    // Ties go by name, so that the order of arrival does not change the finding's id.
    const routes = groupedBy(storm.renders, ({ route }) => route).sort(
      (a, b) => b.length - a.length || (a[0]!.route < b[0]!.route ? -1 : 1),
    )
    const reads = routes[0]!.flatMap((request) => queriesOf(view, request))
    const [commonest] = groupedBy(reads, ([call]) => call).sort((a, b) => timesOf(b) - timesOf(a))
    return { ...storm, routes, query: view.calls[commonest![0]![0]]! }
  })
}

export const prefetchStorm = defineRule({
  id: 'prefetch-storm',
  on: 'view',
  severity: 'warn',
  finds:
    'One page view prefetches `threshold` or more pages whose renders reach the database, with no pause over `gapMs`.',
  why: 'In production, each `<Link>` that comes into view is prefetched. That can run the layouts and `generateMetadata` of a dynamic page, for visits that mostly never come. The dev server does not prefetch, so it never shows.',
  wrong: 'products.map(({ id, name }) => <Link href={`/products/${id}`}>{name}</Link>)',
  right:
    'products.map(({ id, name }) => <Link href={`/products/${id}`} prefetch={false}>{name}</Link>)',
  silentOn:
    "Static and cached targets, queries that fill a cache, the proxy's queries, and links that are prefetched one by one, as on hover.",
  defaults: { threshold: 5, gapMs: 500 },
  options: { threshold: numberIn(2), gapMs: numberIn(0) },

  locates: (view, thresholds) => newStorms(view, thresholds).map(({ query }) => query),

  *check(view, thresholds, sites) {
    for (const { count, renders, routes, query } of newStorms(view, thresholds)) {
      const { route, file, sentFrom } = routes[0]![0]!
      const calls = timesOf(renders.flatMap((request) => queriesOf(view, request)))
      const ms = total(renders, ({ workMs }) => workMs)
      const others = routes.length > 1 ? ` and ${plural(routes.length - 1, 'other route')}` : ''
      const links = sentFrom ? ` (likely ${formatLocation(sentFrom)})` : ''
      yield {
        message: `One view of ${view.route} prefetched ${count} pages of ${route}${others}, which ran ${plural(calls, 'query', 'queries')}`,
        subject: route,
        count,
        callSite: query.callSite,
        location: sites.of(query)[0]?.location ?? topOf(file),
        loop: sentFrom,
        details: [
          `Each prefetch of ${route} runs: ${query.abridged ?? query.text}`,
          ...(view.file && !sentFrom ? [`The links are in ${view.file}, or in its layouts.`] : []),
        ],
        saving: { ms, calls },
        fix: `set \`prefetch={false}\` on these links${links}, or cache what the target's \`generateMetadata\` and layouts read. That saves each view ${plural(calls, 'query', 'queries')} and ${formatDuration(ms)} of the server's time.`,
      }
    }
  },
})
