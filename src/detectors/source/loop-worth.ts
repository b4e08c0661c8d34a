// Whether a query in a loop is worth an edit, and if not, why.
import type { Audience } from '../../analysis/queries/audience.js'
import { readsNode } from '../../analysis/queries/describe.js'
import type { ItemLoop } from '../../analysis/queries/item-loops.js'
import type { Reached } from '../../analysis/queries/work.js'

/** A list that is cut to this length or less costs too little. */
const SHORT_LIST = 10

/** Their upsert takes a list of rows. */
const UPSERTS_LISTS = /^(drizzle-orm|kysely|knex|sql|supabase)$/

const reads = ({ query }: Reached): boolean => query.action === 'read'
const isRedis = ({ query }: Reached): boolean => /^(redis|upstash)$/.test(query.library)

/** Whether the function around the loop reads one node of a tree, and calls itself for the next. */
export function descends({ isRecursive, within }: ItemLoop, one: Reached): boolean {
  return (
    isRecursive && one.frames.length === 2 && one.frames[0]!.name === within && readsNode(one.query)
  )
}

/** Prisma merges concurrent calls of `findUnique`, and Redis clients send commands together. */
export function isMerged({ isConcurrent }: ItemLoop, one: Reached): boolean {
  return (
    (isConcurrent || one.isHandedOn) && (one.query.method.startsWith('findUnique') || isRedis(one))
  )
}

/** The query to name: of those that follow the item, the one that is most plainly worth a batch. */
export function mainQueryOf(loop: ItemLoop): Reached | undefined {
  const rank = (one: Reached): number =>
    Number(one.isCached) * 8 +
    Number(isRedis(one)) * 4 +
    Number(one.isConditional) * 2 +
    Number(!reads(one)) -
    Number(one.climbs || descends(loop, one)) * 3
  return loop.queries
    .filter((one) => one.varies && (!isMerged(loop, one) || descends(loop, one)))
    .sort((a, b) => rank(a) - rank(b))[0]
}

function writeDoubt(loop: ItemLoop, main: Reached): string | undefined {
  const { queries } = loop
  const { action, hasOwnData, isNested, library } = main.query
  const writes = queries.filter((one) => !reads(one))
  if (library === 'payload') return 'Payload writes one document at a time in any case'
  // A subtree can be deleted at once, when its ids are known.
  if (descends(loop, main)) return undefined
  // An open transaction holds a connection and locks, which is worth even a written statement.
  const changesRows = ({ query, through }: Reached): boolean =>
    /^(update|upsert|delete)$/.test(query.action) && !query.isNested && !through
  if (loop.isInTransaction && queries.every(changesRows)) return undefined
  // A look-up that one write follows can be made for all items first.
  if (
    reads(main) &&
    !main.through &&
    !main.isConditional &&
    queries[0] === main &&
    writes.length === 1
  )
    return undefined
  const areDeletes = queries.every((one) => one.query.action === 'delete' && !one.through)
  if (queries.length > 1 && !areDeletes)
    return 'it holds several statements, not all of them plain reads, so no one statement replaces it'
  if (action === 'other') return 'the source does not tell whether its statement has a batch form'
  if (isNested) return 'each write takes related rows with it, which a batch does not'
  if (main.through && (action !== 'insert' || main.isConditional))
    return `the write belongs to ${main.through}(), which would need a batch form of its own`
  if (action === 'insert' || action === 'delete' || (action === 'update' && !hasOwnData))
    return undefined
  if (action === 'upsert' && UPSERTS_LISTS.test(library)) return undefined
  return 'each item likely gets a write of its own, which has no plain batch form'
}

/** Why the loop is only `info`, as the end of a sentence. `undefined` if it is worth a warning. */
export function doubtAbout(loop: ItemLoop, main: Reached, audience: Audience): string | undefined {
  const onlyReads = loop.queries.every(reads)
  const [other] = loop.others
  if (loop.isWrittenOut)
    return 'the list is written out in the source, and does not grow with the data'
  if (loop.bound <= SHORT_LIST) return `the list has at most ${loop.bound} items`
  if (loop.listsKinds) return 'the list likely holds a few kinds, and does not grow with the data'
  if (audience === 'unused') return `no scanned file calls ${loop.within}()`
  if (main.query.library === 'sqlite')
    return 'SQLite runs in the process, so a query costs no round trip'
  if (main.isCached) return 'a cache likely answers for most items'
  const isPrunedOrRead = loop.queries.every(({ query }) => /^(read|delete)$/.test(query.action))
  if (loop.isRecursive && !(descends(loop, main) && isPrunedOrRead))
    return 'it likely walks a tree, where one level needs the results of another'
  if (loop.stopsEarly) return 'the loop can stop before its last item'
  if (other)
    return `each item can also wait for ${other}(), which a batch of these queries would likely not spare`
  if (loop.isolatesErrors && !onlyReads)
    return 'each item likely handles its own failure, and a batch would fail as a whole'
  if (audience === 'background' || loop.isDeferred)
    return 'it likely runs in a job, a webhook or an import, or after the response, where no user waits for it'
  if (audience === 'cron' && !onlyReads)
    return 'it likely writes in a cron job, where no user waits for it'
  if (loop.isInChunks && !onlyReads && !loop.isInTransaction)
    return 'it likely works through one page or chunk at a time'
  if (isRedis(main) && (main.through || !onlyReads))
    return 'a Redis command mostly costs less than a query'
  return onlyReads ? undefined : writeDoubt(loop, main)
}
