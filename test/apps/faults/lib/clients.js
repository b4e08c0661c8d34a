import { Pool } from 'pg'
import postgres from 'postgres'
import postgres3 from 'postgres3'

export const url = process.env.DATABASE_URL
export const pool = (globalThis.pool ??= new Pool({ connectionString: url, max: 2 }).on(
  'error',
  () => {},
))
export const sql4 = (globalThis.sql4 ??= postgres(url, { max: 2 }))
export const sql3 = (globalThis.sql3 ??= postgres3(url, { max: 2 }))
