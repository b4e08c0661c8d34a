// SQL that the user wrote out: for a driver, or for the escape hatch of an ORM.
import type { CallGroup } from '../../model/call.js'
import type { Phrases } from './phrases.js'

const ANY_SQL: Phrases = {
  join: 'a JOIN',
  list: 'IN',
  many: ({ reference }) => `WHERE ${reference} IN (…)`,
  group: ({ reference }) => `GROUP BY ${reference}`,
  rows: 'one list of VALUES',
  ownValues: 'join a list of values in one UPDATE',
}

const POSTGRES: Phrases = {
  ...ANY_SQL,
  list: '= ANY',
  many: ({ reference, parameter }) => `WHERE ${reference} = ANY(${parameter})`,
}

const POSTGRES_JS: Phrases = {
  ...POSTGRES,
  many: ({ reference }) => `WHERE ${reference} = ANY(\${ids})`,
  rows: '`sql(rows)` makes the columns and VALUES',
}

/** Each escape hatch has its own way to bind a list. */
export function sqlPhrases({ system, driver }: CallGroup, library?: string): Phrases {
  const isPostgres = system === 'postgresql'
  const base = isPostgres ? POSTGRES : ANY_SQL
  const testing = (test: string): Phrases => ({
    ...base,
    many: ({ reference }) => `WHERE ${reference} ${test}`,
  })
  switch (library) {
    case 'drizzle-orm':
      return { ...testing('IN ${ids}'), list: 'IN' }
    case 'kysely':
      return testing('IN (${sql.join(ids)})')
    case 'knex':
      return isPostgres ? testing('= ANY(?)') : base
    case 'prisma':
      // `$queryRaw` and `$queryRawUnsafe` reach the hook under one name.
      return {
        ...base,
        many: (condition) =>
          isPostgres
            ? `${POSTGRES_JS.many(condition)} (outside a template, ANY(${condition.parameter}))`
            : `${base.many(condition)} (in a template, with \`Prisma.join(ids)\`)`,
      }
    default:
      return driver === 'postgres' ? POSTGRES_JS : base
  }
}
