import type { IncomingHttpHeaders } from 'node:http'

/** Whether a request is made ahead of a visit, by one of Next's routers or by the browser itself. */
export function isPrefetch(headers: IncomingHttpHeaders): boolean {
  return Boolean(
    headers['next-router-prefetch'] ||
    headers['next-router-segment-prefetch'] ||
    headers['x-middleware-prefetch'] ||
    headers.purpose === 'prefetch' ||
    // A prerender says `prefetch;prerender`.
    headers['sec-purpose']?.includes('prefetch'),
  )
}
