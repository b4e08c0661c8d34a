// Which of an app's route patterns, such as `/posts/[id]`, serves a URL path.
import { decoded } from '../text/format.js'

const segmentsOf = (path: string): string[] => path.split('/').filter(Boolean)

/** Without its query string, which may hold a secret, and without a trailing slash. */
export function pathnameOf(url: string): string {
  return `/${segmentsOf(url.replace(/[?#].*/s, '')).join('/')}`
}

/** Lower is more specific: plain, `[id]`, `[...all]`, `[[...optional]]`. */
function rankOf(segment: string): number {
  if (segment.startsWith('[[...')) return 3
  if (segment.startsWith('[...')) return 2
  return segment.startsWith('[') ? 1 : 0
}

export function matchesRoute(url: string, pattern: string): boolean {
  const given = segmentsOf(pathnameOf(url))
  const wanted = segmentsOf(pattern)
  for (const [index, segment] of wanted.entries()) {
    const rank = rankOf(segment)
    const part = given[index]
    if (rank === 3) return true
    if (part === undefined) return false
    if (rank === 2) return true
    if (rank === 0 && decoded(part) !== decoded(segment)) return false
  }
  return given.length === wanted.length
}

/** The pattern that Next.js picks for `url`: the most specific, from the left. */
export function routeFor(url: string, patterns: Iterable<string>): string | undefined {
  const ranksOf = (pattern: string): string => segmentsOf(pattern).map(rankOf).join('')
  let best: string | undefined
  for (const pattern of patterns) {
    if (!matchesRoute(url, pattern)) continue
    if (best === undefined || ranksOf(pattern) < ranksOf(best)) best = pattern
  }
  return best
}

/** `/(shop)/@modal/cart/page` is `/cart`. */
export function routeOfAppPath(appPath: string): string {
  const segments = segmentsOf(appPath.replace(/\/(page|route)$/, ''))
  return `/${segments.filter((segment) => !/^(\(.*\)$|@)/.test(segment)).join('/')}`
}
