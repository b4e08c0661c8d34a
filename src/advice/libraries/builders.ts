import type { Condition } from '../sole-condition.js'
import type { Phrases } from './phrases.js'

const unquoted = ({ reference }: Condition): string => reference.replace(/["`]/g, '')
const groupBy = (condition: Condition): string => `\`.groupBy('${unquoted(condition)}')\``

/** A statement does not tell what the app calls its tables and columns, so no argument is quoted. */
const DRIZZLE: Phrases = {
  join: 'Drizzle: `with` or `leftJoin`',
  list: '`inArray()`',
  many: ({ column }) => `\`inArray()\` on ${column}`,
  group: ({ column }) => `\`.groupBy()\` on ${column}`,
  rows: 'an array in `.values()`',
  upsert: 'In `onConflictDoUpdate`, set each column to an `sql` template that reads `excluded`',
  ownValues: 'set the column to one CASE in an `sql` template',
}

const KYSELY: Phrases = {
  join: 'Kysely: `leftJoin` or `jsonArrayFrom`',
  list: "`'in'`",
  many(condition) {
    const name = unquoted(condition)
    const plugin = name.includes('_') ? ' (in camel case, if you use CamelCasePlugin)' : ''
    return `\`.where('${name}', 'in', ids)\`${plugin}`
  },
  group: groupBy,
  rows: 'an array in `.values()`',
  upsert: 'In `doUpdateSet`, read each new value from `excluded` with `eb.ref()`',
  ownValues: 'set the column to one `eb.case()`',
}

const KNEX: Phrases = {
  join: 'knex: `leftJoin`',
  list: '`whereIn`',
  many: (condition) => `\`.whereIn('${unquoted(condition)}', ids)\``,
  group: groupBy,
  rows: 'an array in `.insert()`',
  upsert: 'Give `.merge()` the names of the columns, not values',
  ownValues: 'set the column to one CASE in `knex.raw()`',
}

/** By package. */
export const BUILDERS = new Map([
  ['drizzle-orm', DRIZZLE],
  ['kysely', KYSELY],
  ['knex', KNEX],
])
