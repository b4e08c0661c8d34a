// Code is quoted only where it keeps the statement's meaning. All else is said in words.
import type { CallGroup } from '../model/call.js'
import type { Site } from '../model/site.js'
import { whereToBatch } from './repeaters.js'
import { soleCondition, type Condition } from './sole-condition.js'

type Library = 'Prisma' | 'Drizzle' | 'Kysely' | 'postgres.js' | 'postgres' | 'sql'

/** How each library says it. */
interface Phrases {
  join: string
  /** What matches a list, by name. */
  list: string
  /** What takes the place of the statement's only condition. */
  many(condition: Condition): string | undefined
  group(condition: Condition): string
  /** How an INSERT takes several rows. */
  rows: string
}

const SQL = {
  join: 'a JOIN',
  group: ({ reference }: Condition): string => `GROUP BY ${reference}`,
  rows: 'one list of VALUES',
}

/** An ORM's field for `author_id` is likely `authorId`, and a statement does not tell. */
const isField = (column: string): boolean => !column.includes('_')

const PHRASES: Record<Library, Phrases> = {
  Prisma: {
    join: 'Prisma: `include`',
    list: '`in`',
    many: ({ column }) => (isField(column) ? `\`where: { ${column}: { in: ids } }\`` : undefined),
    group: ({ column }) => `\`groupBy\` on ${column}, or \`_count\` on the parent`,
    rows: '`createMany`, or `createManyAndReturn` if you use the results; neither does nested writes or upserts',
  },
  Drizzle: {
    join: 'Drizzle: `with` or `leftJoin`',
    list: '`inArray()`',
    many: ({ column }) => `\`inArray()\` on ${column}`,
    group: ({ column }) => `\`.groupBy()\` on ${column}`,
    rows: 'an array in `.values()`',
  },
  Kysely: {
    join: 'Kysely: `leftJoin` or `jsonArrayFrom`',
    list: "`'in'`",
    many: ({ column, reference }) =>
      isField(column) ? `\`.where('${reference.replace(/["`]/g, '')}', 'in', ids)\`` : undefined,
    group: ({ column }) => `\`.groupBy()\` on ${column}`,
    rows: 'an array in `.values()`',
  },
  'postgres.js': {
    ...SQL,
    list: '= ANY',
    many: ({ reference }) => `WHERE ${reference} = ANY(\${ids})`,
    rows: '`sql(rows)` makes the columns and VALUES',
  },
  postgres: {
    ...SQL,
    list: '= ANY',
    many: ({ reference, parameter }) => `WHERE ${reference} = ANY(${parameter})`,
  },
  sql: { ...SQL, list: 'IN', many: ({ reference }) => `WHERE ${reference} IN (…)` },
}

const INSERT_CLAUSES =
  /\b(ON CONFLICT|ON DUPLICATE KEY UPDATE|RETURNING|(?<=INSERT )(IGNORE|OR \w+))\b/g

function libraryOf(query: CallGroup, packages: readonly string[]): Library {
  if (query.orm === 'prisma') return 'Prisma'
  if (packages.includes('drizzle-orm')) return 'Drizzle'
  if (packages.includes('kysely')) return 'Kysely'
  if (query.driver === 'postgres') return 'postgres.js'
  return query.system === 'postgresql' ? 'postgres' : 'sql'
}

/** The statement's words in upper case, without its quoted names. */
const keywordsOf = ({ text }: CallGroup): string =>
  text
    .replace(/"[^"]*"|`[^`]*`/g, '_')
    .replace(/\s+/g, ' ')
    .toUpperCase()

function insertAdvice(query: CallGroup, library: Library): string {
  const words = keywordsOf(query)
  if (/\bSELECT\b/.test(words) && !/\bVALUES\b/.test(words))
    return 'make its SELECT cover all items at once, and keep the rest of the statement.'
  const isUpsert = /\b(DO|KEY) UPDATE\b/.test(words)
  const clauses = [...new Set(words.match(INSERT_CLAUSES))].join(' and ')
  if (library === 'Prisma' && !isUpsert && !words.includes('REPLACE ')) {
    const skipping = /ON CONFLICT|IGNORE/.test(clauses) ? ' Keep `skipDuplicates`.' : ''
    return `collect the rows and write them at once (${PHRASES.Prisma.rows}).${skipping}`
  }
  const rows =
    library === 'Prisma' ? "in raw SQL, as Prisma's `upsert` takes one row" : PHRASES[library].rows
  const newRow = words.includes('DO UPDATE') ? '`excluded`' : '`VALUES(column)`'
  const update = isUpsert
    ? ` Let the update read each new row from ${newRow}, and send each key only once.`
    : ''
  return `collect the rows and give them all to this same ${query.operation} (${rows}). Keep ${clauses ? `its ${clauses}` : 'the rest of it'}.${update}`
}

function sqlAdvice(query: CallGroup, library: Library, hasParent: boolean): string {
  const { table, operation, varyingColumn } = query
  const phrases = PHRASES[library]
  const words = keywordsOf(query)
  const hasOffset = /\bOFFSET [$?:@]|\bLIMIT [^\s,)]+ ?,/.test(words)
  // Prisma writes an offset, mostly of 0, into every SELECT.
  const skips = hasOffset && library !== 'Prisma'
  const isCut = skips || /\b(LIMIT|FETCH)\b/.test(words)
  const key = varyingColumn ?? 'the key'
  const sole = soleCondition(query)
  const inWords = (column: string): string =>
    `match ${column} against a list (${phrases.list}), and keep any other conditions`
  const quoted = sole && phrases.many(sole)
  const many = quoted ?? inWords(key)

  if (table && (operation === 'INSERT' || operation === 'REPLACE'))
    return insertAdvice(query, library)
  if (table && operation === 'UPDATE' && !isCut) {
    // The column that varies may be one that it sets.
    return `update ${table} once for all rows: ${quoted ?? inWords('the key')}. Where each row gets its own value, or a key comes up twice, join a list of values in one UPDATE.`
  }
  if (table && operation === 'DELETE' && !isCut)
    return `delete from ${table} once for all rows: ${many}.`
  if (!table || operation !== 'SELECT')
    return 'pass all items to one statement, as an array or a list, and keep the rest of it.'
  if (query.aggregate) {
    const grouped = sole ? ` with ${phrases.group(sole)}` : `, and group by ${key} too`
    return `aggregate ${table} once for all rows: ${many}${grouped}. An item with no rows then has no result.`
  }
  if (skips || (isCut && (query.ordered || query.rows > query.count))) {
    const kept = skips
      ? 'its conditions and its order, and apply its offset and any limit to each parent'
      : 'its conditions and its order'
    return `load the ${skips ? 'wanted' : 'first'} rows of ${table} for every parent at once (${phrases.join.replace('a JOIN', 'a LATERAL join')}), or number them with ROW_NUMBER(), partitioned by ${key}. Keep ${kept}.`
  }
  const order = query.ordered ? ', in the same order' : ''
  // Only `findUnique`, which has no `skip`, adds `AND 1=1`.
  const skip =
    hasOffset && !words.includes('AND ?=?') ? " Apply any `skip` to each item's rows." : ''
  const all = `once for all rows: ${many}${isCut ? ', with no limit on the whole' : order}.${skip}`
  return `load ${table} ${hasParent ? `with that query (${phrases.join}), or ` : ''}${all}`
}

/** How to turn one statement per item into one for all, in the words of the library in use. */
export function batchingAdvice(query: CallGroup, { count, parent, packages }: Site): string {
  const { operation } = query
  if (query.system === 'redis') {
    return `send the commands together: with Promise.all or, outside a cluster, ${operation === 'GET' ? 'one MGET or ' : ''}a pipeline. ${count} round trips become 1.`
  }
  const joins = parent && query.table && operation === 'SELECT' && !query.aggregate
  const saving = joins
    ? `${count + parent.count} queries become ${parent.count + 1} or fewer.`
    : `${count} queries become 1.`
  return `${sqlAdvice(query, libraryOf(query, packages), Boolean(parent))} ${saving}`
}

function placed(site: Site, reads: boolean, how: string): string {
  const where = whereToBatch(site, reads)
  return where ? `${where} Then ${how}` : how
}

/** The same for one HTTP call per item. */
export function fetchAdvice({ method }: CallGroup, site: Site): string {
  const caching = method === 'GET' ? ', or cache the answers with `next.revalidate`' : ''
  const how = `send all items in one call to a list or batch endpoint${caching}.`
  // A component may stay as it is when its answer is cached.
  return site.repeatedBy === 'component' ? how : placed(site, method === 'GET', how)
}
