import { createClient as createLibsql } from '@libsql/client'
import { neon, neonConfig } from '@neondatabase/serverless'
import { PrismaPg } from '@prisma/adapter-pg'
import Sqlite from 'better-sqlite3'
import { drizzle } from 'drizzle-orm/mysql2'
import Redis from 'ioredis'
import Redis5 from 'ioredis5'
import { Kysely, PostgresDialect } from 'kysely'
import mysql from 'mysql2'
import oldMysql from 'mysql2-old/promise'
import { singleton } from 'next-checkup'
import { Pool } from 'pg'
import { Pool as BundledPool } from 'pg-bundled'
import { createClient } from 'redis'
import { PrismaClient } from '../generated/client.ts'

const { DATABASE_URL, MYSQL_URL, REDIS_URL, NEON_URL } = process.env
const USERS = "CREATE TABLE users (id int, name text); INSERT INTO users VALUES (1, 'a'), (2, 'b')"
const postgres = { connectionString: DATABASE_URL, max: 2 }

neonConfig.fetchEndpoint = NEON_URL

const makers = {
  mysqlCallbacks: () => mysql.createPool({ uri: MYSQL_URL, connectionLimit: 2 }),
  mysql: () => client('mysqlCallbacks').promise(),
  oldMysql: () => oldMysql.createPool({ uri: MYSQL_URL, connectionLimit: 2 }),
  drizzle: () => drizzle(client('mysql')),
  sqlite: () =>
    new Sqlite(':memory:', { verbose: (sql) => console.log(`sqlite ran ${sql}`) }).exec(USERS),
  async libsql() {
    const database = createLibsql({ url: ':memory:' })
    await database.executeMultiple(USERS)
    return database
  },
  ioredis: () => new Redis(REDIS_URL),
  ioredisAuto: () => new Redis(REDIS_URL, { enableAutoPipelining: true }),
  ioredis5: () => new Redis5(REDIS_URL),
  redis: () => createClient({ url: REDIS_URL }).connect(),
  neon: () => neon(DATABASE_URL),
  bundledPg: () => new BundledPool(postgres),
  kysely: () => new Kysely({ dialect: new PostgresDialect({ pool: new Pool(postgres) }) }),
  prisma: () => new PrismaClient({ adapter: new PrismaPg(postgres) }),
}

export const client = (name) => singleton(name, makers[name])
