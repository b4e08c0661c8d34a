import { numberIn } from '../../validation/checks.js'
import type { BuildPool } from '../../model/singleton-records.js'
import { plural } from '../../text/format.js'
import { defineRule } from '../rule.js'

const demandOf = (pool: BuildPool): number => pool.constructions * pool.max

function describe(pool: BuildPool): string {
  const { name, workers, constructions, max } = pool
  const copies = Number((constructions / workers).toFixed(1))
  return `${name}: ${plural(workers, 'worker')} × ${plural(copies, 'copy', 'copies')} × ${plural(max, 'connection')} = ${demandOf(pool)}`
}

/** The pools of each server that passes `limit`, the largest first. */
function* overloads(
  pools: BuildPool[],
  limit: number,
): Iterable<{ own: BuildPool[]; largest: BuildPool; demand: number }> {
  for (const server of new Set(pools.map((pool) => pool.server))) {
    const own = pools
      .filter((pool) => pool.server === server)
      .sort((a, b) => demandOf(b) - demandOf(a))
    const demand = own.reduce((sum, pool) => sum + demandOf(pool), 0)
    if (demand > limit) yield { own, largest: own[0]!, demand }
  }
}

/** Revision 1 took each of Prisma's engines for 10 connections to one unknown server. */
const asInRevision1 = (pool: BuildPool): BuildPool =>
  pool.isEngine ? { ...pool, max: 10, server: undefined } : pool

export const connectionCapacity = defineRule({
  id: 'connection-capacity',
  on: 'build',
  severity: 'warn',
  revision: 2,
  finds: 'Build workers × copies × pool size, added up for one database server, passes `limit`.',
  why: 'A build machine with more cores starts more workers, and the build fails with "too many clients" only there. Postgres allows 100 by default.',
  wrong: 'export const pool = new Pool({ max: 20 }) // 4 workers × 2 layers × 20',
  right: "export const pool = singleton('pool', () => new Pool({ max: 10 }))",
  silentOn: 'Pools of different servers, and clients that are closed again.',
  defaults: { limit: 100 },
  options: { limit: numberIn(1) },

  *check({ pools }, { limit }) {
    const earlier = [...overloads(pools.map(asInRevision1), limit)].map(({ largest }) => largest)
    for (const { own, largest, demand } of overloads(pools, limit)) {
      const wasFound = earlier.some(
        ({ name, location }) => name === largest.name && location?.file === largest.location?.file,
      )
      const shareIt =
        largest.constructions > largest.workers
          ? 'keep one pool per process with singleton(), '
          : ''
      yield {
        message: `The build may open ${demand} connections to one server, through ${largest.name}; the limit is ${limit}`,
        subject: largest.name,
        count: demand,
        revision: wasFound ? undefined : 2,
        location: largest.location,
        details: own.map(describe),
        fix: `${shareIt}use a smaller pool while NEXT_PHASE is 'phase-production-build', lower experimental.cpus, or connect through a pooler. If the server allows more, raise this rule's \`limit\`.`,
      }
    }
  },
})
