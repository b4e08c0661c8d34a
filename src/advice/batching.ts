// Code is quoted only where it works when pasted, and keeps the call's meaning. All else is in words.
import type { CallGroup } from '../model/call.js'
import { isOrmWrite, type Site } from '../model/site.js'
import { batchFormOf } from './libraries/index.js'
import { whereToBatch } from './repeaters.js'

function placed(site: Site, reads: boolean, how: string): string {
  const where = whereToBatch(site, reads)
  return where ? `${where} Then ${how}` : how
}

function redisAdvice({ operation, kind }: CallGroup, site: Site): string {
  const how = `send the commands together: with Promise.all or, outside a cluster, ${operation === 'GET' ? 'one MGET or ' : ''}a pipeline. ${site.count} round trips become 1.`
  return placed({ ...site, isWalk: undefined }, kind === 'read', how)
}

/** How to turn one statement per item into one for all, in the words of the library in use. */
export function batchingAdvice(call: CallGroup, site: Site): string {
  if (call.system === 'redis') return redisAdvice(call, site)
  const { count, parent, repeatedBy, orm } = site
  // A resolver's parent would load it for every query, also those that never ask for the field.
  const mayJoin = Boolean(parent) && !['resolver', 'client', 'callback'].includes(repeatedBy)
  const { how, becomes, joinsParent, otherwise } = batchFormOf({ call, site, mayJoin })
  const advice = placed(site, call.operation === 'SELECT' && !isOrmWrite(orm), how)
  if (becomes === undefined) return advice
  const saving =
    parent && joinsParent
      ? `${count + parent.count} queries become ${parent.count + becomes} or fewer.`
      : `${count} queries become ${becomes + (site.isWalk ? 1 : 0)}.`
  return [advice, saving, otherwise].filter(Boolean).join(' ')
}

/** The same for one HTTP call per item. */
export function fetchAdvice({ method }: CallGroup, site: Site): string {
  const caching = method === 'GET' ? ', or cache the answers with `next.revalidate`' : ''
  const how = `send all items in one call to a list or batch endpoint${caching}.`
  // A component may stay as it is when its answer is cached.
  return site.repeatedBy === 'component' || site.isWalk ? how : placed(site, method === 'GET', how)
}
