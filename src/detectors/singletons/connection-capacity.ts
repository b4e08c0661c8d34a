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

/** The pools as each earlier revision counted them. */
function asInRevision(revision: number, pools: BuildPool[]): BuildPool[] {
  const known = pools.filter((pool) => !pool.generation)
  // The first took each of Prisma's engines for 10 connections to one unknown server.
  return known.map((pool) =>
    revision === 1 && pool.isEngine ? { ...pool, max: 10, server: undefined } : pool,
  )
}

function firstRevisionToBlame(pool: BuildPool, pools: BuildPool[], limit: number): number {
  const blames = (revision: number): boolean =>
    [...overloads(asInRevision(revision, pools), limit)].some(
      ({ largest }) => largest.name === pool.name && largest.location?.file === pool.location?.file,
    )
  return [1, 2].find(blames) ?? 3
}

/** One of MongoDB's default pools would reach the limit, and its servers allow many times that. */
const isOfSqlServer = ({ driver }: BuildPool): boolean => !['mongodb', 'mongoose'].includes(driver)

export const connectionCapacity = defineRule({
  id: 'connection-capacity',
  on: 'build',
  severity: 'warn',
  revision: 3,
  finds: 'Build workers × copies × pool size, added up for one database server, passes `limit`.',
  why: 'A build machine with more cores starts more workers, and the build fails with "too many clients" only there. Postgres allows 100 by default.',
  wrong: 'export const pool = new Pool({ max: 20 }) // 4 workers × 2 layers × 20',
  right: "export const pool = singleton('pool', () => new Pool({ max: 10 }))",
  silentOn:
    'Pools of different servers, clients that are closed again, and MongoDB, whose servers allow far more.',
  defaults: { limit: 100 },
  options: { limit: numberIn(1) },

  *check(build, { limit }) {
    const pools = build.pools.filter(isOfSqlServer)
    for (const { own, largest, demand } of overloads(pools, limit)) {
      const revision = firstRevisionToBlame(largest, pools, limit)
      const shareIt =
        largest.constructions > largest.workers
          ? 'keep one pool per process with singleton(), '
          : ''
      yield {
        message: `The build may open ${demand} connections to one server, through ${largest.name}; the limit is ${limit}`,
        subject: largest.name,
        count: demand,
        revision: revision > 1 ? revision : undefined,
        location: largest.location,
        details: own.map(describe),
        fix: `${shareIt}use a smaller pool while NEXT_PHASE is 'phase-production-build', lower experimental.cpus, or connect through a pooler. If the server allows more, raise this rule's \`limit\`.`,
      }
    }
  },
})
