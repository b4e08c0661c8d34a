// A missing index, in the words of the library that holds the app's schema.
import type { MissingIndex, PlanFacts } from '../model/plan.js'
import type { Site } from '../model/site.js'

const camel = (name: string): string =>
  name.replace(/(?<=[a-z\d])_([a-z\d])/g, (_, letter: string) => letter.toUpperCase())
const listed = (names: string[]): string => names.map((name) => `'${name}'`).join(', ')

export function createIndex({ sql }: MissingIndex): string {
  return `CREATE INDEX ON ${sql.table} (${sql.keys.join(', ')})`
}

export function isOfPayload({ library, orm }: Site): boolean {
  return (library ?? orm?.library) === 'payload'
}

function inBuilder(index: MissingIndex, library: string | undefined): string | undefined {
  const { schema, table } = index
  const columns = index.keys.map(({ column }) => column)
  const name = [table, ...columns, 'idx'].join('_')
  const qualified = schema ? `${schema}.${table}` : table
  switch (library) {
    case 'drizzle-orm': {
      // A statement does not tell what the app calls its columns.
      const fields = columns.map((column) => `t.${camel(column)}`).join(', ')
      return `add \`index('${name}').on(${fields})\` to the table ${table} in your Drizzle schema, with your own names for its columns, and migrate.`
    }
    case 'knex':
      return `add \`knex.schema.alterTable('${qualified}', (table) => table.index([${listed(columns)}]))\` in a migration.`
    case 'kysely':
      return `add \`db.schema.createIndex('${name}').on('${qualified}').columns([${listed(columns)}]).execute()\` in a migration.`
    default:
      return undefined
  }
}

export function indexAdvice(index: MissingIndex, site: Site): string {
  const { table, keys, prisma } = index
  const inSql = `run \`${createIndex(index)}\` in a migration.`
  if (keys.some(({ through }) => through))
    return `${inSql} An index on the plain column does not serve this expression.`
  if (prisma)
    return `add \`@@index([${prisma.fields.join(', ')}])\` to the model ${prisma.model} in your Prisma schema, and migrate.`
  if (isOfPayload(site))
    return `set \`index: true\` on the Payload field that is stored as ${table}.${keys[0]!.column}, and migrate.`
  const builder = site.packages.findLast((name) => /^(drizzle-orm|knex|kysely)$/.test(name))
  return inBuilder(index, builder) ?? inSql
}

/** What a slow statement's plan showed, and what follows from it. */
export function planAdvice(
  plan: PlanFacts | undefined,
): { showed: string; fix: string } | undefined {
  if (plan?.isIndexed) {
    return {
      showed: 'an index can lead to the rows of each of its tables',
      fix: 'run it under EXPLAIN ANALYZE, and look for many rows that it reads or sorts, a costly function, or a lock that it waits for.',
    }
  }
  if (!plan?.scanned.length) return undefined
  const indexes = plan.missing.map((index) => `\`${createIndex(index)}\``).join(' and ')
  return {
    showed: `its plan scans all of ${plan.scanned.join(' and ')}`,
    fix: indexes
      ? `add what it lacks: ${indexes}.`
      : 'narrow it with a filter that an index can serve, or a LIMIT, or cache its result.',
  }
}
