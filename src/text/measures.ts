import type { Measures } from '../model/recheck.js'
import { formatDuration, plural } from './format.js'

/** `21 queries → 2, 48 ms → 5 ms`, or only the latter figures if the former are unknown. */
export function describeChange(before: Measures | undefined, after: Measures): string {
  const count = (field: 'requests' | 'queries' | 'fetches', one: string): string[] => {
    const [from, to = 0] = [before?.[field], after[field]]
    if (!from && !to) return []
    return [from === undefined ? plural(to, one, field) : `${plural(from, one, field)} → ${to}`]
  }
  const times = [before, after].flatMap((one) => (one ? formatDuration(one.waitedMs) : []))
  const counts =
    after.requests === undefined
      ? [...count('queries', 'query'), ...count('fetches', 'fetch')]
      : count('requests', 'request')
  return [...counts, times.join(' → ')].join(', ')
}
