// What a browser's request says of who sent it, why, and from which page.
import type { IncomingHttpHeaders } from 'node:http'
import type { ViewRequest } from '../../model/view.js'
import { decoded } from '../../text/format.js'
import { Hash } from '../../text/hash.js'
import { pathnameOf } from '../../urls/route-pattern.js'
import { isPrefetch } from '../requests/prefetch.js'

/** `load` is a new document. */
export type Purpose = 'load' | Exclude<ViewRequest['kind'], 'refresh'>

const DOCUMENT = /^(document|i?frame)$/
const NEXTS_OWN = /\/_next\/(?!data\/)|\/__next/
const ABSOLUTE_URL = /^https?:\/\/([^/]*)(.*)/

/** It never leaves the process, so no hash can be matched with one made anywhere else. */
const KEY = process.getBuiltinModule('node:crypto').randomBytes(16).toString('latin1')
const hash = new Hash()

export function hashOf(...parts: (string | string[] | number | undefined)[]): number {
  hash.reset().addText(KEY)
  for (const part of parts) hash.addText(String(part ?? ''))
  return hash.digest()
}

/** Without the query string, which a page may change while it is open. */
export function pageOf(url: string): number {
  return hashOf(decoded(pathnameOf(url)))
}

/** `undefined` for assets, event streams, and the requests of other sites' pages. */
export function purposeOf(headers: IncomingHttpHeaders, url: string): Purpose | undefined {
  const destination = headers['sec-fetch-dest'] as string | undefined
  // A service worker passes a navigation on with an empty destination.
  const isDocument = destination
    ? DOCUMENT.test(destination) || headers['sec-fetch-mode'] === 'navigate'
    : headers['upgrade-insecure-requests'] !== undefined
  if (isDocument && !isPrefetch(headers)) return 'load'
  if (!isDocument && destination && destination !== 'empty') return undefined
  if (NEXTS_OWN.test(url) || headers.accept === 'text/event-stream') return undefined
  if (!isSameOrigin(headers)) return undefined
  if (isPrefetch(headers)) return 'prefetch'
  if (headers['next-action']) return 'action'
  return headers.rsc || headers['x-nextjs-data'] ? 'navigation' : 'fetch'
}

function isSameOrigin(headers: IncomingHttpHeaders): boolean {
  const site = headers['sec-fetch-site']
  if (site) return site === 'same-origin'
  const host = ABSOLUTE_URL.exec(headers.referer ?? '')?.[1]
  return host !== undefined && (host === headers.host || host === headers['x-forwarded-host'])
}

/** The page that a request asks for. The Pages Router has URLs of its own for a page's data. */
export function askedPageOf(url: string): number {
  const [, base, page] = /^(.*)\/_next\/data\/[^/]+(\/[^?]*)\.json/.exec(url) ?? []
  return pageOf(page ? base + page.replace(/^\/index$/, '') : url)
}

/** Cookies are left out, because a page's own answer may change them. */
export function visitorOf(headers: IncomingHttpHeaders, address: string | undefined): number {
  // The later entries are proxies, which may differ from one request to the next.
  const [client] = String(headers['x-forwarded-for'] ?? address).split(',', 1)
  return hashOf(client, headers.host, headers['user-agent'])
}

export function credentialsOf({ cookie, authorization }: IncomingHttpHeaders): number {
  return hashOf(cookie, authorization)
}

/** The path of the Referer. It is `/` on every page whose policy sends only the origin. */
export function referringPathOf({ referer }: IncomingHttpHeaders): string | undefined {
  const rest = ABSOLUTE_URL.exec(referer ?? '')?.[2]
  return rest === undefined ? undefined : pathnameOf(rest)
}
