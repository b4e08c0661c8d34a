import { Pool } from 'pg'

export const pool = (globalThis.pool ??= new Pool({
  connectionString: process.env.DATABASE_URL,
  idleTimeoutMillis: 0,
}))
