// Code is quoted only where it works when pasted, and keeps the call's meaning. All else is in words.
import type { CallGroup } from '../model/call.js'
import { isOrmWrite, type Site } from '../model/site.js'
import { batchCallOf } from './fetches.js'
import { batchFormOf } from './libraries/index.js'
import { MONGODB_WALK } from './libraries/mongodb.js'
import { upstashWays } from './libraries/upstash.js'
import { whereToBatch } from './repeaters.js'

const WALK =
  'this likely walks a tree or a chain, whose ids are not known in advance. Get them in one recursive query (WITH RECURSIVE), or load the whole tree once and walk it in code.'

/** `how` loads the rows whose ids the walk has found. */
export const walkAdvice = ({ system }: CallGroup, how: string): string =>
  `${system === 'mongodb' ? MONGODB_WALK : WALK} Then ${how}`

export function placed(site: Site, reads: boolean, how: string): string {
  const where = whereToBatch(site, reads)
  return where ? `${where} Then ${how}` : how
}

export function redisWays(call: CallGroup): string {
  const { operation, driver } = call
  const ways =
    driver === '@upstash/redis'
      ? upstashWays(call)
      : `with Promise.all or, outside a cluster, ${operation === 'GET' ? 'one MGET or ' : ''}a pipeline`
  return `send the commands together: ${ways}.`
}

function redisAdvice(call: CallGroup, site: Site): string {
  const how = `${redisWays(call)} ${site.count} round trips become 1.`
  return placed(site, call.kind === 'read', how)
}

/** How to turn one statement per item into one for all, in the words of the library in use. */
export function batchingAdvice(call: CallGroup, site: Site): string {
  if (call.system === 'redis') return redisAdvice(call, site)
  const { count, parent, repeatedBy, orm } = site
  // A resolver's parent would load it for every query, also those that never ask for the field.
  const isCalledBack = ['resolver', 'client', 'callback'].includes(repeatedBy)
  const isGraphql = site.operation?.startsWith('graphql ')
  const mayJoin = parent !== undefined && !parent.hasOtherDriver && !isCalledBack && !isGraphql
  const { how, becomes, joinsParent, otherwise } = batchFormOf({ call, site, mayJoin })
  const isMongodb = call.system === 'mongodb'
  const reads = (isMongodb ? call.kind === 'read' : call.operation === 'SELECT') && !isOrmWrite(orm)
  // A recursion may also go through a tree that is in memory, and look up names or write.
  const walks = site.isWalk && reads && /(id|parent)$/i.test(call.varyingColumn ?? '')
  const advice = walks ? walkAdvice(call, how) : placed(site, reads, how)
  if (becomes === undefined) return advice
  const saving =
    parent && joinsParent
      ? `${count + parent.count} queries become ${parent.count + becomes} or fewer.`
      : `${count} queries become ${becomes + (walks ? 1 : 0)}.`
  return [advice, saving, otherwise].filter(Boolean).join(' ')
}

/** The same for one HTTP call per item. */
export function fetchAdvice(call: CallGroup, site: Site): string {
  const how = batchCallOf(call, site)
  // A component may stay as it is when its answer is cached.
  return site.repeatedBy === 'component' ? how : placed(site, call.kind === 'read', how)
}
