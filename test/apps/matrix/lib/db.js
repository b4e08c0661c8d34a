import { Pool } from 'pg'

export const pool = new Pool({ connectionString: process.env.DATABASE_URL })
console.log(`constructed in ${process.pid}`)
