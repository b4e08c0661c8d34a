import type { CallGroup, LargeRead } from '../model/call.js'

const BY_LIBRARY = new Map([
  ['payload', 'give `payload.find` a `limit` and a `page`, and leave `pagination` on'],
  ['drizzle-orm', 'add `.orderBy()` and `.limit()` (`limit` in `findMany`), and go on with `gt()`'],
  ['kysely', "add `.orderBy()` and `.limit()`, and go on with `.where('id', '>', lastId)`"],
  ['knex', "add `.orderBy()` and `.limit()`, and go on with `.where('id', '>', lastId)`"],
  ['typeorm', 'add `order` and `take`, and go on with `MoreThan(lastId)`'],
  ['sequelize', 'add `order` and `limit`, and go on with `Op.gt`'],
])

/** How to read one page, in the words of the library in use. `packages` are innermost first. */
export function pagingAdvice(call: CallGroup, read: LargeRead, packages: string[]): string {
  const { driver, system, operation, summary } = call
  const library = [...packages, read.orm ?? ''].findLast((name) => BY_LIBRARY.has(name))
  if (library) return BY_LIBRARY.get(library)!
  const isPrisma =
    read.orm === 'prisma' ? !read.method?.endsWith('Raw') : summary.endsWith('.findMany')
  if (isPrisma) return 'add `orderBy` and `take`, and go on with `cursor`'
  if (driver === 'postgrest') return 'add `.order()` and `.range(from, to)`'
  if (system !== 'mongodb')
    return 'add ORDER BY and LIMIT, and go on from the last row with `WHERE id > …`'
  return operation === 'AGGREGATE'
    ? 'add `$sort` and `$limit` stages, and go on with a `$match` on the last `_id`'
    : 'add `.sort()` and `.limit()`, and go on with `{ _id: { $gt: lastId } }`'
}
