import { initTRPC } from '@trpc/server'
import { fetchRequestHandler } from '@trpc/server/adapters/fetch'
import { prisma } from '../../../lib/clients'

const t = initTRPC.create()
const router = t.router({
  user: t.procedure.input(Number).query(({ input }) => {
    return prisma.user.findFirst({ where: { id: input } }) // procedure
  }),
})

export const GET = (req) => fetchRequestHandler({ endpoint: '/trpc', req, router })
