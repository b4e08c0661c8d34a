import { singleton } from 'next-checkup'
import { Pool } from 'pg'

// Fixed: one pool for the process, however many bundles and reloads ask for it.
export const db = singleton('db', () => new Pool({ connectionString: process.env.DATABASE_URL }))
