import { FULLER } from '../model/fuller.js'
import type { Fingerprint, Statement } from '../model/statement.js'
import { hashValue } from '../sql/values.js'
import { decoded } from '../text/format.js'
import { Hash } from '../text/hash.js'
import type { Body } from './body.js'
import { isKnownWord, isLikelyName } from './words.js'

const MAX_SEGMENTS = 12
const WORD = /^[a-z][a-z_-]{0,23}(\.[a-z]{2,4})?$/
const VERSION = /^(v\d{1,2}([a-z]+\d?)?|api|rest)$/
const PLAIN_VERSION = /^(v\d{1,2}((alpha|beta|rc|preview|[a-z])\d?)?|api|rest)$/
const EXTENSION = /\.(json|xml|rss|atom|csv|txt|md|html?|php|aspx?|js|css|ya?ml|pdf|png|jpe?g|svg)$/
/** The part of a host that its owner registered, or an address. Tenants get what is before it. */
const DOMAIN =
  /(?:^[\d.]+|(?<![^.])localhost|(?<![^.])[^.]+\.(?!localhost$)(?:(?:com?|org|net|gov|edu|ac)\.[a-z]{2}|[^.]+)|^[^.]+)\.?$/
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
  /** With the subdomains and the words that `text` doubts. */
  [FULLER]: string
  fingerprint: Fingerprint
  /** The parts that pick an item. They stay in memory. */
  values: string[]
  /** It stays in memory too. */
  hostname: string
}

/**
 * Nothing marks a path segment as a value, so words are kept only in places where APIs put names:
 * the first one, and plurals next to an identifier.
 */
function plainWordsOf(parts: string[], first: number): string[] {
  return parts.slice(0, MAX_SEGMENTS).map((part, index) => {
    if (part === ':id' || part === '' || VERSION.test(part)) return part
    if (index === first) return WORD.test(part) ? part : '*'
    const isBesideId = parts[index - 1] === ':id' || parts[index + 1] === ':id'
    return isBesideId && COLLECTION.test(part) ? part : '*'
  })
}

/** Any plural may name a collection. Where an item may stand, only a known word is safe. */
function printablePath(words: string[], first: number, hostname: string): string {
  const shown = words.map((part, index) => {
    if (part === ':id' || part === '*' || PLAIN_VERSION.test(part)) return part
    const word = part.replace(EXTENSION, '')
    if (isKnownWord(word)) return part
    const isCollectionsPlace = index === first || words[index - 1] === ':id'
    return isCollectionsPlace && COLLECTION.test(word) && !isLikelyName(word, hostname) ? part : '*'
  })
  return shown.join('/')
}

function printableOrigin({ protocol, hostname, port }: URL): string {
  const at = Math.max(0, hostname.search(DOMAIN))
  const subdomains = hostname
    .slice(0, at)
    .replace(/[^.]+/g, (label) => (isKnownWord(label) ? label : '*'))
  return `${protocol}//${subdomains}${hostname.slice(at)}${port && `:${port}`}`
}

/** A number, a token, or a slug in a collection: `/users/ada`, but not `/users/roles`. */
function isIdentifier(segment: string, before: string): boolean {
  if (segment === '' || VERSION.test(segment)) return false
  if (IDENTIFIER.test(segment)) return true
  return COLLECTION.test(before) && !SECTION.test(before) && !COLLECTION.test(segment)
}

export function shapeOfUrl(url: URL): UrlShape {
  const { origin, hostname, pathname, search, searchParams } = url
  let item = ''
  let batch = ''
  const values: string[] = []
  const pick = (name: string, value: string): void => {
    if (PAGING.test(name)) return
    if (value.includes(',')) batch += `${name}=${value}&`
    else item += `${name}=${value}&`
    values.push(value)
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

  const first = parts.findIndex((part) => !VERSION.test(part))
  const words = plainWordsOf(parts, first)
  const query = search ? '?…' : ''
  return {
    key: `${origin}/${parts.join('/')}?${names.join('&')}`,
    text: `${printableOrigin(url)}/${printablePath(words, first, hostname)}${query}`,
    [FULLER]: `${origin}/${words.join('/')}${query}`,
    values,
    hostname,
    fingerprint: {
      all: hashText(pathname + search),
      item: hashText(item),
      batch: batch ? hashText(batch) : 0,
    },
  }
}

function fingerprintOf(url: UrlShape, { values, hash, operation }: Body): Fingerprint {
  const { all, item, batch } = url.fingerprint
  const inBody = values.digests(url.values.length > 0)
  return {
    all: new Hash().addDigest(all).addDigest(hash).digest(),
    item: new Hash().addDigest(item).addDigest(inBody.item).digest(),
    batch: batch || inBody.batch,
    // An operation has a subject of its own, under which its URL alone found nothing.
    urlItem: operation?.name ? 0 : item,
  }
}

export function statementOf(method: string, url: UrlShape, body?: Body): Statement {
  const { operation } = body ?? {}
  const name = operation?.name ? ` ${operation.name}` : ''
  const text = `${method} ${url.text}${name}`
  const isRead = method === 'GET' || method === 'HEAD' || operation?.isRead
  const fingerprint = body ? fingerprintOf(url, body) : url.fingerprint
  return {
    shape: {
      text,
      [FULLER]: `${method} ${url[FULLER]}${name}`,
      key: `${method} ${url.key}${operation ? ` ${hashText(operation.key)}` : ''}`,
      summary: text,
      operation: method,
      kind: isRead ? 'read' : 'write',
      method,
      url: url.text,
      ...(operation && { rpc: { protocol: operation.protocol, name: operation.name } }),
    },
    reach: [url.hostname],
    fingerprint: () => fingerprint,
    items: () => [
      ...url.values.map((value) => ({ column: undefined, hash: hashValue(decoded(value)) })),
      ...(body?.values.picked ?? []),
    ],
  }
}
