import type { Holder } from '../model/connections.js'
import { truncate } from './format.js'

const MAX_NAMED = 3

/** `app/pay/route.ts:9 (3), lib/db.ts:4 (1)`: those that had half a connection or more, on average. */
export function describeHolders(holders: Holder[]): string | undefined {
  const shares = new Map<string, number>()
  for (const { location, route, statement, share } of holders) {
    const unlocated = statement ? `${truncate(statement, 60)} in ${route}` : route
    const name = location ? `${location.file}:${location.line}` : unlocated
    shares.set(name, (shares.get(name) ?? 0) + share)
  }
  const named = [...shares].filter(([, share]) => share >= 0.5).sort((a, b) => b[1] - a[1])
  const parts = named.slice(0, MAX_NAMED).map(([name, share]) => `${name} (${Math.round(share)})`)
  return parts.join(', ') || undefined
}
