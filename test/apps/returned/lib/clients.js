import { PrismaPg } from '@prisma/adapter-pg'
import { drizzle } from 'drizzle-orm/node-postgres'
import { integer, pgTable, text } from 'drizzle-orm/pg-core'
import createKnex from 'knex'
import { Kysely, PostgresDialect } from 'kysely'
import { singleton } from 'next-checkup'
import { Pool } from 'pg'
import postgres from 'postgres'
import postgres3 from 'postgres3'
import { PrismaClient } from '../generated/client'

const connectionString = process.env.DATABASE_URL
const pool = singleton('pool', () => new Pool({ connectionString }))

export const prisma = singleton('prisma', () => new PrismaClient({ adapter: new PrismaPg(pool) }))
export const db = drizzle(pool)
export const users = pgTable('users', { id: integer(), name: text() })
export const kysely = { db: new Kysely({ dialect: new PostgresDialect({ pool }) }) }
export const knex = singleton('knex', () =>
  createKnex({ client: 'pg', connection: connectionString }),
)
export const sql = singleton('sql', () => postgres(connectionString))
export const older = singleton('older', () => postgres3(connectionString))
export const ids = [1, 2, 3, 4, 5, 6]
