import type { CallGroup } from '../../model/call.js'

/** Upstash's client joins concurrent commands by itself, but sends these one by one. */
const NEVER_JOINED = /^(?:KEYS|HGETALL|HKEYS|LRANGE|SMEMBERS|X(?:REV)?RANGE|ZRANGE)$/

/** The ways to send many of one command in one request. */
export function upstashWays({ operation }: CallGroup): string {
  const pipeline = `in ${operation === 'GET' ? 'one `redis.mget()` or ' : ''}one \`redis.pipeline()\``
  return NEVER_JOINED.test(operation)
    ? `${pipeline}, since auto-pipelining leaves ${operation} out`
    : `${pipeline}, or start them at once with Promise.all if auto-pipelining is on`
}
