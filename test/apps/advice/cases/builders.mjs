import * as orm from 'drizzle-orm'
import { drizzle } from 'drizzle-orm/node-postgres'
import { integer, pgTable } from 'drizzle-orm/pg-core'
import createKnex from 'knex'
import { Kysely, PostgresDialect, sql as kyselySql } from 'kysely'
import postgres from 'postgres'
import { each, ids, pool, rows, sorted, url } from './shared.mjs'

const db = drizzle(pool)
const orders = pgTable('orders', { id: integer(), customerId: integer('buyer_ref') })
const stock = pgTable('stock', { id: integer(), units: integer() })
const kysely = new Kysely({ dialect: new PostgresDialect({ pool }) })
const knex = createKnex({ client: 'pg', connection: url })
const sql = postgres(url, { max: 1 })
await Promise.all([sql`SELECT 1`, knex.raw('SELECT 1')])

const rowsOf = (result) => result.rows ?? [...result]
const read = (one, all) => ({
  before: async () => sorted((await each(ids, one)).map(rowsOf)),
  after: async (paste) => sorted(rowsOf(await all(paste))),
})
const upsert = (one, all) => ({
  before: async () => void (await each(rows, one)),
  after: async (paste) => void (await all(paste)),
})

export const drizzleCases = {
  select: read(
    async (id) => await db.select().from(orders).where(orm.eq(orders.customerId, id)),
    (paste) =>
      db
        .select()
        .from(orders)
        .where(paste(/inArray/, 'orm.…', { orm })(orders.customerId, ids)),
  ),
  upsert: upsert(
    async (row) =>
      await db
        .insert(stock)
        .values(row)
        .onConflictDoUpdate({ target: stock.id, set: { units: row.units } }),
    () =>
      db
        .insert(stock)
        .values(rows)
        .onConflictDoUpdate({ target: stock.id, set: { units: orm.sql`excluded.units` } }),
  ),
  raw: read(
    async (id) => await db.execute(orm.sql`select * from orders where buyer_ref = ${id}`),
    (paste) =>
      db.execute(paste(/WHERE .*?\}/, 'sql`select * from orders …`', { sql: orm.sql, ids })),
  ),
}

export const kyselyCases = {
  select: read(
    async (id) =>
      await kysely.selectFrom('orders').selectAll().where('buyer_ref', '=', id).execute(),
    (paste) =>
      paste(/\.where\(.*?\)/, "kysely.selectFrom('orders').selectAll()….execute()", {
        kysely,
        ids,
      }),
  ),
  upsert: upsert(
    async (row) =>
      await kysely
        .insertInto('stock')
        .values(row)
        .onConflict((conflict) => conflict.column('id').doUpdateSet({ units: row.units }))
        .execute(),
    () =>
      kysely
        .insertInto('stock')
        .values(rows)
        .onConflict((conflict) =>
          conflict.column('id').doUpdateSet({ units: (eb) => eb.ref('excluded.units') }),
        )
        .execute(),
  ),
  raw: read(
    async (id) => await kyselySql`SELECT * FROM orders WHERE buyer_ref = ${id}`.execute(kysely),
    (paste) =>
      paste(/WHERE .*?\}\)/, 'sql`SELECT * FROM orders …`', { sql: kyselySql, ids }).execute(
        kysely,
      ),
  ),
}

export const knexCases = {
  select: read(
    async (id) => await knex('orders').where('buyer_ref', id),
    (paste) => paste(/\.whereIn\(.*?\)/, "knex('orders')…", { knex, ids }),
  ),
  upsert: upsert(
    async (row) => await knex('stock').insert(row).onConflict('id').merge({ units: row.units }),
    () => knex('stock').insert(rows).onConflict('id').merge(['units']),
  ),
  raw: read(
    async (id) => await knex.raw('SELECT * FROM orders WHERE buyer_ref = ?', [id]),
    (paste) => paste(/WHERE .*?\)/, "knex.raw('SELECT * FROM orders …', [ids])", { knex, ids }),
  ),
}

export const driverCases = {
  pg: read(
    async (id) => await pool.query('SELECT * FROM orders WHERE buyer_ref = $1', [id]),
    (paste) => paste(/WHERE .*?\)/, "pool.query('SELECT * FROM orders …', [ids])", { pool, ids }),
  ),
  'postgres.js': read(
    async (id) => await sql`SELECT * FROM orders WHERE buyer_ref = ${id}`,
    (paste) => paste(/WHERE .*?\)/, 'sql`SELECT * FROM orders …`', { sql, ids }),
  ),
}
