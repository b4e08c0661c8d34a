// Each case gives the six users' names, and awaits no query on the line that builds it.
import { eq, inArray } from 'drizzle-orm'
import { db, ids, knex, kysely, older, prisma, sql, users } from './clients'

const each = (load) => async () => {
  const rows = []
  for (const id of ids) rows.push(await load(id))
  return rows
}

function drizzleUsers() {
  return db.select().from(users).$dynamic() // drizzleDynamic
}

const byId = (id) => sql`SELECT * FROM users WHERE id = ${id}`
const olderUser = (sql, id) => sql`SELECT name FROM users WHERE id = ${id}` // postgres3
const extended = prisma.$extends({ query: { $allOperations: ({ args, query }) => query(args) } })

export const cases = {
  prisma: each((id) => prisma.user.findFirst({ where: { id } })), // prisma
  prismaExtended: each((id) => extended.user.findFirst({ where: { id } })), // prismaExtended
  prismaFluent: each((id) => {
    const post = prisma.post.findUnique({ where: { id } })
    return id > 0 ? prisma.post.findFirst({ where: { id } }).author() : post // prismaFluent
  }),
  prismaRaw: each((id) => prisma.$queryRaw`SELECT name FROM users WHERE id = ${id}`), // prismaRaw
  async prismaTransaction() {
    const queries = []
    for (const id of ids) queries.push(prisma.user.findFirst({ where: { id } })) // prismaTransaction
    return await prisma.$transaction(queries)
  },
  prismaAll() {
    const load = (id) => prisma.user.findFirst({ where: { id } }) // prismaAll
    return Promise.all(ids.map(load))
  },
  drizzle: each((id) => {
    const chosen = db.select({ id: users.id }).from(users).where(eq(users.id, id))
    return db.select().from(users).where(inArray(users.id, chosen)) // drizzle
  }),
  drizzleDynamic: each((id) => drizzleUsers().where(eq(users.id, id))),
  kysely: each((id) => {
    const query = kysely.db.selectFrom('users').select('name')
    return query.where('id', '=', id).executeTakeFirst() // kysely
  }),
  knex: each((id) => knex('users').where({ id }).first()), // knex
  postgres: each((id) => sql`SELECT name FROM (${byId(id)}) AS chosen`), // postgres
  postgres3: each((id) => olderUser(older, id)),
}
