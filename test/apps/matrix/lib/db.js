import { Pool } from 'pg'

export const pool = new Pool({ connectionString: process.env.DATABASE_URL })
process.stdout.write(
  `\nconstructed in ${process.pid}.${process.getBuiltinModule('worker_threads').threadId}\n`,
)
