import { Pool } from 'pg'

const FALLBACK = 'postgres://shop:planted-password@db.example.com/shop'
export const pool = new Pool({ connectionString: process.env.DATABASE_URL ?? FALLBACK })
