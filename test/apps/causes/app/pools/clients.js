import knex from 'knex'
import { Kysely, PostgresDialect } from 'kysely'
import { singleton } from 'next-checkup'
import { Pool } from 'pg'
import postgres from 'postgres'
import postgres3 from 'postgres3'

export const { DATABASE_URL, POOLS_API, POOLS_SECRET } = process.env

// Each case has a pool of its own, which Postgres knows by name.
const urlOf = (name) => `${DATABASE_URL}?application_name=pools-${name}`
const once = (name, create) => singleton(`pools-${name}`, () => create(urlOf(name)))
// The test ends the connections that were leaked.
const ignoringErrors = (pool) =>
  pool.on('error', () => {}).on('connect', (client) => client.on('error', () => {}))

export const poolOf = (name, max = 3) =>
  once(name, (connectionString) => ignoringErrors(new Pool({ connectionString, max })))
export const sqlOf = (name, version) =>
  once(name, (url) => (version === 3 ? postgres3 : postgres)(url, { max: 3 }))
export const knexOf = (name) =>
  once(name, (connection) => knex({ client: 'pg', connection, pool: { min: 0, max: 3 } }))
export const kyselyOf = (name) =>
  new Kysely({ dialect: new PostgresDialect({ pool: poolOf(name) }) })

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms))
