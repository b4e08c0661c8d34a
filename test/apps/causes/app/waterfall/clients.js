import { PrismaPg } from '@prisma/adapter-pg'
import { drizzle } from 'drizzle-orm/node-postgres'
import { integer, pgTable } from 'drizzle-orm/pg-core'
import connectKnex from 'knex'
import { Kysely, PostgresDialect } from 'kysely'
import { singleton } from 'next-checkup'
import { Pool } from 'pg'
import postgres from 'postgres'
import { pool } from '../../lib/db.js'
import { PrismaClient } from './generated/index.js'

const url = process.env.DATABASE_URL

export const orm = drizzle({ client: pool })
export const teams = pgTable('waterfall_teams', { id: integer() })
export const kysely = new Kysely({ dialect: new PostgresDialect({ pool }) })
export const sql = singleton('waterfall-sql', () => postgres(url))
export const knex = singleton('waterfall-knex', () =>
  connectKnex({ client: 'pg', connection: url }),
)
export const prisma = singleton(
  'waterfall-prisma',
  () => new PrismaClient({ adapter: new PrismaPg({ connectionString: url }) }),
)
export const poolOfOne = () => new Pool({ connectionString: url, max: 1 })

export async function getRates() {
  const response = await fetch(`${process.env.WATERFALL_API}/rates?key=hunter2`)
  if (!response.ok) throw new Error('No rates')
  return response.json()
}

export const getStock = () => fetch(`${process.env.WATERFALL_API}/stock`).then((one) => one.json())
