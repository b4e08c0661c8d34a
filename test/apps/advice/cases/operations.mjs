import { createTRPCClient, httpBatchLink } from '@trpc/client'
import { initTRPC } from '@trpc/server'
import { fetchRequestHandler } from '@trpc/server/adapters/fetch'
import DataLoader from 'dataloader'
import { createRequire } from 'node:module'
import { countsBy, prisma, WHERE } from './prisma.mjs'
import { ids } from './shared.mjs'

const { buildSchema, graphql } = createRequire(import.meta.url)('graphql')
const t = initTRPC.create()

function clientOf(orders) {
  const router = t.router({ orders: t.router(orders) })
  const fetch = (url, init) =>
    fetchRequestHandler({ endpoint: '/trpc', router, req: new Request(url, init) })
  return createTRPCClient({ links: [httpBatchLink({ url: 'http://127.0.0.1/trpc', fetch })] })
}

async function customersWith(resolve) {
  const schema = buildSchema(`
    type Order { total: Int }
    type Customer { name: String, orders: [Order] }
    type Query { customers: [Customer] }`)
  schema.getType('Query').getFields().customers.resolve = () => prisma.customer.findMany()
  schema.getType('Customer').getFields().orders.resolve = resolve
  const { data, errors } = await graphql({
    schema,
    source: '{ customers { name orders { total } } }',
  })
  if (errors) throw errors[0]
  return data
}

const perCustomer = () =>
  customersWith(async ({ id }) => await prisma.order.findMany({ where: { customerId: id } }))

export const operationCases = {
  tRPC: {
    before() {
      const countFor = t.procedure
        .input(Number)
        .query(async ({ input }) => await prisma.order.count({ where: { customerId: input } }))
      const client = clientOf({ countFor })
      return Promise.all(ids.map((id) => client.orders.countFor.query(id)))
    },
    after(paste) {
      const countsFor = t.procedure.input(Array.from).query(({ input }) => countsBy(paste, input))
      return clientOf({ countsFor }).orders.countsFor.query(ids)
    },
  },
  DataLoader: {
    before: perCustomer,
    after(paste) {
      const loader = new DataLoader(async (ids) => {
        const orders = await paste(WHERE, 'prisma.order.findMany({ … })', { prisma, ids })
        return ids.map((id) => orders.filter(({ customerId }) => customerId === id))
      })
      return customersWith(({ id }) => loader.load(id))
    },
  },
  fluent: {
    before: perCustomer,
    after: (paste) =>
      customersWith(({ id }) =>
        paste(
          /customer\.findUnique\(…\)\.orders\(\)/,
          'prisma.…',
          { prisma, id },
          '{ where: { id } }',
        ),
      ),
  },
}
