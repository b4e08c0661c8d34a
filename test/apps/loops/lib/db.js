import { PrismaPg } from '@prisma/adapter-pg'
import { singleton } from 'next-checkup'
import { Pool } from 'pg'
import { PrismaClient } from '../generated/client'

const connectionString = process.env.DATABASE_URL
export const pool = singleton('pool', () => new Pool({ connectionString }))
export const prisma = singleton(
  'prisma',
  () => new PrismaClient({ adapter: new PrismaPg({ connectionString }) }),
)

const ready = () => new Promise((resolve) => setImmediate(resolve))

/** As in many apps, it waits for something first, and tries again. */
export async function query(text, values) {
  await ready()
  for (let turn = 1; ; turn++) {
    try {
      return (await pool.query(text, values)).rows // the-wrapper
    } catch (error) {
      if (turn === 3) throw error
    }
  }
}
