import { drizzle } from 'drizzle-orm/node-postgres'
import { drizzle as overPostgresJs } from 'drizzle-orm/postgres-js'
import knex from 'knex'
import { singleton } from 'next-checkup'
import { lasting, urlFor } from './addresses.js'

export const unguarded = knex({ client: 'pg', connection: urlFor('knex') })
export const orm = drizzle({ connection: lasting('drizzle') })
// The loader leaves a pure call alone, so these are seen as they are with no withCheckup().
export const unseenKnex = /* @__PURE__ */ knex({ client: 'pg', connection: urlFor('unseen-knex') })
export const unseenOrm = /* @__PURE__ */ overPostgresJs(urlFor('unseen-drizzle'))

export const shared = singleton('knex', () => knex({ client: 'pg', connection: urlFor('shared') }))
export const guarded = (globalThis.guardedDrizzle ??= drizzle({ connection: lasting('guarded') }))
export const wrapper = drizzle(guarded.$client)
export const builder = knex({ client: 'pg' })

export const edition = 1

export async function askAll() {
  await Promise.all([
    ...[unguarded, unseenKnex, shared].map((db) => db.raw(builder.select(1).toString())),
    ...[orm, unseenOrm, wrapper].map((db) => db.execute('select 1')),
  ])
  return `edition ${edition}`
}
