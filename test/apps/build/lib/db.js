import { Pool as Connections } from 'pg'

export const pool = new Connections({ connectionString: process.env.DATABASE_URL, max: 120 })
