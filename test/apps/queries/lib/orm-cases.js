import { PrismaPg } from '@prisma/adapter-pg'
import { eq } from 'drizzle-orm'
import { drizzle } from 'drizzle-orm/node-postgres'
import { integer, pgTable, text } from 'drizzle-orm/pg-core'
import { ignore } from 'next-checkup'
import postgres from 'postgres'
import postgres3 from 'postgres3'
import { PrismaClient } from '../generated/client'
import { ids, pool, url } from './db'

const prisma = (globalThis.prisma ??= new PrismaClient({
  adapter: new PrismaPg({ connectionString: url, max: 2 }),
}))
const db = drizzle(pool)
const users = pgTable('users', { id: integer(), name: text() })

const postgresCases = (name, sql) => ({
  async [name]() {
    for (const post of await sql`SELECT author_id FROM posts`) {
      await sql`SELECT name FROM users WHERE id = ${post.author_id}` // tagged
    }
  },
  async [`${name}Concurrent`]() {
    await Promise.all(
      ids(6).map(async (id) => {
        return await sql`SELECT title FROM posts WHERE id = ${id}` // concurrent
      }),
    )
  },
  [`${name}Transaction`]: () =>
    sql.begin(async (inner) => {
      for (const id of ids(6)) await inner`DELETE FROM audit WHERE id = ${id}` // transaction
    }),
  async [`${name}Chunks`]() {
    for (const id of ids(6)) await sql`SELECT id FROM users WHERE id IN ${sql([id, id + 9])}`
  },
})

export const ormCases = {
  async prisma() {
    for (const post of await prisma.post.findMany()) {
      await prisma.user.findFirst({ where: { id: post.authorId } }) // find-first
    }
  },
  async prismaUnique() {
    for (const id of ids(6)) await prisma.user.findUnique({ where: { id } }) // find-unique
  },
  async prismaCounts() {
    await Promise.all(ids(6).map((id) => prisma.post.count({ where: { authorId: id } }))) // p-count
  },
  prismaBatched: () => Promise.all(ids(20).map((id) => prisma.user.findUnique({ where: { id } }))),
  prismaInclude: () => prisma.post.findMany({ include: { author: true } }),
  async prismaCursor() {
    for (const n of ids(6)) {
      await prisma.user.findMany({ take: 5, skip: 1, cursor: { id: n * 5 } })
      await prisma.user.findMany({ take: 5, cursor: { id: n * 5 }, orderBy: { name: 'asc' } })
      await prisma.post.findMany({ take: 3, skip: n * 3 })
    }
  },
  async prismaIgnored() {
    for (const id of ids(6)) await ignore(() => prisma.user.findFirst({ where: { id } }))
  },
  async drizzle() {
    for (const id of ids(6)) await db.select().from(users).where(eq(users.id, id)) // drizzle
  },
  ...postgresCases('postgres4', (globalThis.sql4 ??= postgres(url, { max: 2 }))),
  ...postgresCases('postgres3', (globalThis.sql3 ??= postgres3(url, { max: 2 }))),
}
