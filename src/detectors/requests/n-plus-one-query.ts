import { numberIn } from '../../validation/checks.js'
import { FULLER } from '../../model/fuller.js'
import { nameOf, ownQueryCount } from '../../model/request.js'
import { formatDuration } from '../../text/format.js'
import { defineRule } from '../rule.js'
import { batchingAdvice } from '../../advice/batching.js'
import { describeParent, likelyParent, runsPerItem } from './loops.js'

export const nPlusOneQuery = defineRule({
  id: 'n-plus-one-query',
  on: 'request',
  severity: 'warn',
  finds: 'One statement shape runs for `threshold` or more items on one database in one request.',
  why: 'Each query is a round trip. With ten rows and a local database nobody notices; in production the page slows with every row and holds connections meanwhile.',
  wrong: `const posts = await db.post.findMany()
for (const post of posts) {
  post.author = await db.user.findFirst({ where: { id: post.authorId } })
}`,
  right: 'const posts = await db.post.findMany({ include: { author: true } })',
  silentOn:
    'Keyset and offset pagination, chunked IN, ANY and multi-row VALUES, transaction and session statements, one statement sent to several databases, and loops inside `ignore()`.',
  defaults: { threshold: 5 },
  options: { threshold: numberIn(2, 1000) },

  *check(request, { threshold }) {
    for (const query of request.queries) {
      if (query.kind === 'control' || !runsPerItem(query, threshold)) continue
      const parent = likelyParent(request, query)
      const cost = `${ownQueryCount(request)} queries, ${formatDuration(query.waitedMs)} waiting`
      yield {
        message: `${nameOf(request)} ran one query ${query.count} times (${cost})`,
        subject: query.text,
        [FULLER]: query[FULLER],
        count: query.count,
        callSite: query.callSite,
        details: describeParent(parent),
        fix: (packages) =>
          batchingAdvice(query, {
            ...query,
            repeatedBy: 'unknown',
            key: '',
            callers: [],
            operation: undefined,
            packages: [...packages],
            orm: query.orm ? { library: query.orm } : undefined,
            parent,
          }),
      }
    }
  },
})
