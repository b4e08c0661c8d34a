import type { Fingerprint } from '../model/statement.js'
import { Hash } from '../sql/hash.js'

const MAX_SEGMENTS = 12
const WORD = /^[a-z][a-z_-]{0,23}(\.[a-z]{2,4})?$/
const VERSION = /^(v\d{1,2}([a-z]+\d?)?|api|rest)$/
const IDENTIFIER = /[\d@%,]|^.{25,}$/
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
 * printed: the first one, and the ones next to an identifier.
 */
function printablePath(parts: string[]): string {
  const first = parts.findIndex((part) => !VERSION.test(part))
  const shown = parts.slice(0, MAX_SEGMENTS).map((part, index) => {
    if (part === ':id' || part === '' || VERSION.test(part)) return part
    const isName = index === first || parts[index - 1] === ':id' || parts[index + 1] === ':id'
    return isName && WORD.test(part) ? part : '*'
  })
  return shown.join('/')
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
    if (VERSION.test(segment) || !IDENTIFIER.test(segment)) return segment
    const before = segments[index - 1] ?? ''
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
