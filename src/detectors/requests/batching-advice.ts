import type { QueryGroup } from '../../model/request.js'

type Library = 'Prisma' | 'Drizzle' | 'Kysely' | 'postgres.js' | 'postgres' | 'sql'

/** How each library says it. `column` and `table` are the statement's own. */
interface Phrases {
  join: string
  many(column: string): string
  group(column: string): string
  insert(table: string): string
}

const groupBy = (column: string): string => `GROUP BY ${column}`
const multiRow = (table: string): string => `INSERT INTO ${table} (…) VALUES (…), (…)`

const PHRASES: Record<Library, Phrases> = {
  Prisma: {
    join: 'Prisma: `include`',
    many: (column) => `\`where: { ${column}: { in: ids } }\``,
    group: (column) => `\`groupBy({ by: ['${column}'] })\`, or \`_count\` on the parent`,
    insert: () => '`createMany({ data: rows })`',
  },
  Drizzle: {
    join: 'Drizzle: `with` or `leftJoin`',
    many: (column) => `\`inArray()\` on ${column}`,
    group: (column) => `\`.groupBy()\` on ${column}`,
    insert: (table) => `\`db.insert(${table}).values(rows)\``,
  },
  Kysely: {
    join: 'Kysely: `leftJoin` or `jsonArrayFrom`',
    many: (column) => `\`.where('${column}', 'in', ids)\``,
    group: (column) => `\`.groupBy('${column}')\``,
    insert: (table) => `\`db.insertInto('${table}').values(rows)\``,
  },
  'postgres.js': {
    join: 'a JOIN',
    many: (column) => `WHERE ${column} = ANY(\${ids})`,
    group: groupBy,
    insert: (table) => `INSERT INTO ${table} \${sql(rows)}`,
  },
  postgres: {
    join: 'a JOIN',
    many: (column) => `WHERE ${column} = ANY($1)`,
    group: groupBy,
    insert: multiRow,
  },
  sql: {
    join: 'a JOIN',
    many: (column) => `WHERE ${column} IN (…)`,
    group: groupBy,
    insert: multiRow,
  },
}

function libraryOf(query: QueryGroup, packages: readonly string[]): Library {
  if (query.orm === 'prisma') return 'Prisma'
  if (packages.includes('drizzle-orm')) return 'Drizzle'
  if (packages.includes('kysely')) return 'Kysely'
  if (query.driver === 'postgres') return 'postgres.js'
  return query.system === 'postgresql' ? 'postgres' : 'sql'
}

/** How to turn one statement per item into one for all, in the words of the library in use. */
export function batchingAdvice(
  query: QueryGroup,
  parent: QueryGroup | undefined,
  packages: readonly string[],
): string {
  const phrases = PHRASES[libraryOf(query, packages)]
  const { table } = query
  const column = query.varyingColumn
  const many = phrases.many(column ?? 'the key')
  const saving = `${query.count} queries become 1.`

  if (query.system === 'redis') {
    return `send the commands together: ${query.operation === 'GET' ? 'one MGET, ' : ''}a pipeline, or Promise.all. ${query.count} round trips become 1.`
  }
  if (!table) return `pass all items to one statement, as an array or a list. ${saving}`
  if (query.operation === 'INSERT') {
    return `collect the rows and write them at once: ${phrases.insert(table)}. ${saving}`
  }
  if (query.operation === 'UPDATE') {
    return `update ${table} once for all rows: ${many}; where each row gets its own value, join a list of values in one UPDATE. ${saving}`
  }
  if (query.operation === 'DELETE') {
    return `delete from ${table} once for all rows: ${many}. ${saving}`
  }
  if (query.aggregate) {
    const grouped = phrases.group(column ?? 'the key')
    return `aggregate ${table} once for all rows: ${column ? `${many} with ` : ''}${grouped}. ${saving}`
  }
  if (query.limited && query.ordered && query.rows > query.count) {
    return `load the first rows of ${table} for every parent at once (${phrases.join.replace('a JOIN', 'a LATERAL join')}), or number them: ROW_NUMBER() OVER (PARTITION BY ${column ?? 'the key'}). ${saving}`
  }
  if (!parent) return `load ${table} once for all rows: ${many}. ${saving}`
  return `load ${table} with that query (${phrases.join}), or once for all rows: ${many}. ${query.count + parent.count} queries become ${parent.count + 1} or fewer.`
}
