// The only requests that a command sends: GETs, to this machine.
import { randomBytes } from 'node:crypto'
import { get as getPlain, type IncomingMessage } from 'node:http'
import { get as getSecure } from 'node:https'
import type { LookupFunction } from 'node:net'
import { finished } from 'node:stream/promises'
import { TAG_HEADER } from '../../model/tag.js'
import { InputError } from '../command.js'

const LOOPBACK = /^(([^.]+\.)*localhost|127(\.\d+){3}|\[::1\])$/
const ADDRESSES = [
  { address: '127.0.0.1', family: 4 },
  { address: '::1', family: 6 },
]
const MAX_REDIRECTS = 5
/** The dev server may have to compile the route first. */
const TIMEOUT_MS = 120_000

/** No resolver is asked, since one may give any address for a name that ends in `localhost`. */
const lookup: LookupFunction = (_name, { all }, done) =>
  all ? done(null, ADDRESSES) : done(null, '127.0.0.1', 4)

export function isLoopback({ protocol, hostname, username, password }: URL): boolean {
  return /^https?:$/.test(protocol) && LOOPBACK.test(hostname) && !username && !password
}

export function loopbackUrl(text: string): URL {
  const url = URL.parse(text)
  if (url && isLoopback(url)) return url
  throw new InputError(
    'The URL must be that of a dev server on this machine, such as http://localhost:3000/orders, with no user name.',
  )
}

export interface Visit {
  /** What the journal knows each request by: the first, and those that redirects led to. */
  tags: string[]
  /** Why it did not get to a page. */
  problem?: string
}

async function send(url: URL, tag: string): Promise<IncomingMessage> {
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    const get = url.protocol === 'https:' ? getSecure : getPlain
    const options = {
      headers: { [TAG_HEADER]: tag, accept: '*/*' },
      // Its own agent, so that no proxy of the environment is used.
      agent: false,
      lookup,
      signal: AbortSignal.timeout(TIMEOUT_MS),
      // `next dev --experimental-https` signs its own certificate.
      rejectUnauthorized: false,
    }
    get(url, options, resolve).on('error', reject)
  })
  // A streamed page goes on querying until its last byte is read.
  await finished(response.resume())
  return response
}

export async function visit(first: URL): Promise<Visit> {
  const tags: string[] = []
  for (let url = first; tags.length <= MAX_REDIRECTS;) {
    tags.push(`checkup-${randomBytes(12).toString('hex')}`)
    let response: IncomingMessage
    try {
      response = await send(url, tags.at(-1)!)
    } catch (error) {
      const { code = 'no answer' } = error as NodeJS.ErrnoException
      return {
        tags: [],
        problem: `the server at ${url.origin} did not answer (${code}). Is \`next dev\` running?`,
      }
    }
    const { statusCode = 0, headers } = response
    if (statusCode < 300 || statusCode > 399 || !headers.location) return { tags }
    const next = URL.parse(headers.location, url.href)
    if (!next || !isLoopback(next))
      return { tags, problem: 'the request was redirected off this machine, and was not followed' }
    url = next
  }
  return { tags, problem: 'the request was redirected again and again' }
}
