// Upstash Redis, and Vercel KV, which is its client under another name.
import { statementOf } from '../redis.js'
import type { Outgoing, Protocol } from '../http/exchange.js'
import { jsonIn, MAX_BODY_LENGTH } from './bodies.js'
import { distinguished, sentTogether } from './round-trips.js'

/** `["get", …]` or `[["get", …], …]` */
const FIRST_COMMAND = /^\[(\[?)"([^"]{1,32})"/
const ENDPOINT = /^\/(?:pipeline|multi-exec)?$/

type Command = [name: unknown, ...args: unknown[]]

/** Telemetry can be switched off, and the same domain serves Vector and QStash. */
function isUpstashRedis({ url, header }: Outgoing): boolean {
  return (
    header('upstash-sync-token') !== undefined ||
    /@upstash\/redis|@vercel\/kv/.test(header('upstash-telemetry-sdk') ?? '') ||
    (ENDPOINT.test(url.pathname) &&
      (url.hostname.endsWith('.upstash.io') || header('upstash-encoding') !== undefined))
  )
}

export const upstash: Protocol = (request) => {
  const { method, url, header, body = '' } = request
  const [, isList, first] = (method === 'POST' && FIRST_COMMAND.exec(body)) || []
  if (!first || !isUpstashRedis(request)) return undefined

  const sent = body.length > MAX_BODY_LENGTH ? undefined : jsonIn<unknown[]>(body)
  const commands = (sent ? (isList ? sent : [sent]) : [[first, undefined, body]]) as Command[]
  const retry = header('upstash-telemetry-retry')
  // Of the commands for one item, the first stands for the round trip, as it does on a socket.
  const statements = commands
    .filter(Array.isArray)
    .map(([name, ...args], place) =>
      distinguished(statementOf(String(name), args, place > 0), [args, retry]),
    )
  const target = { driver: '@upstash/redis', system: 'redis', id: url.host, generation: 2 }
  return sentTogether(statements).map((statement) => ({ target, statement }))
}
