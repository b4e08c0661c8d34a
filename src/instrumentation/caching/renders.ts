import type { LostCacheRecord } from '../../model/lost-cache.js'
import { ownQueryCount, type RequestRecord } from '../../model/request.js'
import type { Work } from '../next/server.js'
import type { LiveRequest } from '../requests/live-request.js'

/** Whether Next.js rendered an answer that it would have cached, had the route been static. */
export function wasRendered({ works, response }: LiveRequest, record: RequestRecord): boolean {
  return (
    record.method === 'GET' &&
    record.status === 200 &&
    !record.prefetch &&
    works.length > 0 &&
    !works.some((work: Work) => work.isDraftMode) &&
    !response?.hasHeader('x-nextjs-cache') &&
    !response?.hasHeader('x-nextjs-prerender')
  )
}

export function costOf(record: RequestRecord): LostCacheRecord['cost'] {
  return {
    queries: ownQueryCount(record),
    fetches: record.fetchCount,
    waitedMs: Math.min(record.queryMs + record.fetchMs, record.durationMs),
  }
}
