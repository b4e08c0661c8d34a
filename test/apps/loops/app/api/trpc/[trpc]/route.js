import { initTRPC } from '@trpc/server'
import { fetchRequestHandler } from '@trpc/server/adapters/fetch'
import { prisma } from '../../../../lib/db'

const { router, procedure } = initTRPC.create()
const byId = procedure.input(Number)

const api = router({
  books: router({
    countBy: byId.query(({ input }) => prisma.book.count({ where: { authorId: input } })), // count-by
    tally: byId.query(({ input }) => prisma.book.count({ where: { authorId: input } })), // tally
  }),
})

export const GET = (req) => fetchRequestHandler({ endpoint: '/api/trpc', req, router: api })
