import type { Fingerprint } from './statement.js'
import { Hash } from './hash.js'

const MAX_SEGMENTS = 12
const WORD = /^[a-z][a-z_-]{0,23}(\.[a-z]{2,4})?$/
const VERSION = /^(v\d{1,2}([a-z]+\d?)?|api|rest)$/
const IDENTIFIER = /[\d@%,]|^.{25,}$/
const COLLECTION = /^[a-z_-]{2,23}[^su\W\d]s$/
/** Plurals under which APIs keep different endpoints, not items. */
const SECTION =
  /^(stat|statistic|analytic|metric|report|setting|widget|insight|chart|function|service|option|feed)s$/
const PAGING =
  /^(p|page.*|.*page|.*cursor|offset|skip|limit|start.*|from|to|since.*|until|.*after|.*before|next.*|continuation.*|marker|max_id|part_?number|chunk)$/i

const hashText = (text: string): number => new Hash().addText(text).digest()

export interface UrlShape {
  /** Equal for URLs that differ only in identifiers and query values. It stays in memory. */
  key: string
  /** Safe to print. */
  text: string
  fingerprint: Fingerprint
}

/**
 * Nothing marks a path segment as a value, so only plain words in places where APIs put names are
 * printed: the first one, and plurals next to an identifier.
 */
function printablePath(parts: string[]): string {
  const first = parts.findIndex((part) => !VERSION.test(part))
  const shown = parts.slice(0, MAX_SEGMENTS).map((part, index) => {
    if (part === ':id' || part === '' || VERSION.test(part)) return part
    if (index === first) return WORD.test(part) ? part : '*'
    const isBesideId = parts[index - 1] === ':id' || parts[index + 1] === ':id'
    return isBesideId && COLLECTION.test(part) ? part : '*'
  })
  return shown.join('/')
}

/** A number, a token, or a slug in a collection: `/users/ada`, but not `/users/roles`. */
function isIdentifier(segment: string, before: string): boolean {
  if (segment === '' || VERSION.test(segment)) return false
  if (IDENTIFIER.test(segment)) return true
  return COLLECTION.test(before) && !SECTION.test(before) && !COLLECTION.test(segment)
}

export function shapeOfUrl({ origin, pathname, search, searchParams }: URL): UrlShape {
  let item = ''
  let batch = ''
  const pick = (name: string, value: string): void => {
    if (PAGING.test(name)) return
    if (value.includes(',')) batch += `${name}=${value}&`
    else item += `${name}=${value}&`
  }

  const segments = pathname.slice(1).split('/')
  const parts = segments.map((segment, index) => {
    const before = segments[index - 1] ?? ''
    if (!isIdentifier(segment, before)) return segment
    pick(/^pages?$/.test(before) && /^\d+$/.test(segment) ? 'page' : '', segment)
    return ':id'
  })
  const names = [...new Set(searchParams.keys())].sort()
  for (const name of names) pick(name, searchParams.getAll(name).join(','))

  return {
    key: `${origin}/${parts.join('/')}?${names.join('&')}`,
    text: `${origin}/${printablePath(parts)}${search ? '?…' : ''}`,
    fingerprint: {
      all: hashText(pathname + search),
      item: hashText(item),
      batch: batch ? hashText(batch) : 0,
    },
  }
}
