// Compares the URLs of a view's requests. Nothing that is returned here may leave unhashed.
import { decoded } from '../../text/format.js'
import { pathnameOf } from '../../urls/route-pattern.js'

/** Names that pick a part of one list, or only get past a cache. */
const PICKS_NO_ITEM =
  /^(_|_?rsc|_?ts?|time(stamp)?|now|nonce|cb|cache_?bust(er)?|rand(om)?|p|page.*|.*cursor|offset|skip|start(_?index|ing_?after)?|after|before|since|until|limit|take)$/i
/** Such a segment chooses among the endpoints of a router that lives in one route. */
const HOLDS_A_ROUTER = /\[\.\.\.|\[trpc\]/
/** What typing, or taking it back, changes between two requests. */
const MAX_EDIT = 3

function parametersOf(url: string): [string, string][] {
  const query = /\?(.*)/s.exec(url)?.[1]
  return [...new URLSearchParams(query)].filter(([name]) => !PICKS_NO_ITEM.test(name))
}

/** Equal for requests that ask for the same thing, or for pages of it. */
export function targetOf(url: string): string {
  return [decoded(pathnameOf(url)), ...parametersOf(url).flat()].join('\n')
}

/** Equal for requests to one endpoint. */
export function formOf(url: string, pattern: string): string {
  const path = HOLDS_A_ROUTER.test(pattern) ? pathnameOf(url).replace(/[^/]*\d[^/]*/g, '') : ''
  return [pattern, path, ...new Set(parametersOf(url).map(([name]) => name))].join('\n')
}

/** Whether one text is the other with a few characters put in at one place. */
export function isEditOf(one: string, other: string): boolean {
  const [short, long] = one.length < other.length ? [one, other] : [other, one]
  const added = long.length - short.length
  if (added === 0 || added > MAX_EDIT) return false
  let same = 0
  while (same < short.length && short[same] === long[same]) same++
  return short.slice(same) === long.slice(same + added)
}

/** A body is never read, but typing shows in its length. */
export function isEditedBody(bytes: number, before: number): boolean {
  return bytes !== before && bytes - before >= -1 && bytes - before <= MAX_EDIT
}
