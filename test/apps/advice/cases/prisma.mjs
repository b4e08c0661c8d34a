import { PrismaPg } from '@prisma/adapter-pg'
import generated from '../generated/index.js'
import { each, ids, newRows, rows, sorted, url } from './shared.mjs'

export const prisma = new generated.PrismaClient({
  adapter: new PrismaPg({ connectionString: url }),
})

export const WHERE = /where: \{ \w+: \{ in: ids \} \}/
const names = { prisma, ids }

export async function countsBy(paste, ids) {
  const where = paste(WHERE, '{ … }', { ids })
  const by = paste(/(?<=groupBy\().*?(?=\))/, '…', {})
  const groups = await prisma.order.groupBy({
    ...by,
    ...where,
    ...paste(/_count: true/, '{ … }', {}),
  })
  return ids.map((id) => groups.find((group) => group.customerId === id)?._count ?? 0)
}

const setUnits = () =>
  prisma.$executeRaw`UPDATE stock SET units = given.units
    FROM unnest(${ids}::int[], ${ids.map((id) => id * 2)}::int[]) given (id, units) WHERE stock.id = given.id`

export const prismaCases = {
  findMany: {
    before: async () =>
      sorted(
        await each(ids, (id) => prisma.order.findMany({ where: { paid: true, customerId: id } })),
      ),
    after: async (paste) => {
      const { where } = paste(WHERE, '{ … }', names)
      return sorted(await prisma.order.findMany({ where: { ...where, paid: true } }))
    },
  },
  parent: {
    async before() {
      const orders = await prisma.order.findMany({ take: 7, orderBy: { id: 'asc' } })
      for (const order of orders) {
        order.customer = await prisma.customer.findUnique({ where: { id: order.customerId } })
      }
      return orders
    },
    after: () =>
      prisma.order.findMany({ take: 7, orderBy: { id: 'asc' }, include: { customer: true } }),
  },
  fluent: {
    before: async () =>
      sorted(await each(ids, (id) => prisma.customer.findUnique({ where: { id } }).orders())),
    async after(paste) {
      const found = await paste(
        WHERE,
        'prisma.customer.findMany({ …, select: { orders: true } })',
        names,
      )
      return sorted(found.map(({ orders }) => orders))
    },
  },
  count: {
    before: () => each(ids, (id) => prisma.order.count({ where: { customerId: id } })),
    after: (paste) => countsBy(paste, ids),
  },
  create: {
    before: () => each(newRows, (data) => prisma.stock.create({ data })),
    after: (paste) =>
      paste(/createManyAndReturn/, 'prisma.stock.…({ data })', { prisma, data: newRows }),
  },
  createMany: {
    before: async () =>
      void (await each(newRows, (row) => prisma.stock.createMany({ data: [row] }))),
    after: async () => void (await prisma.stock.createMany({ data: newRows })),
  },
  update: {
    before: async () =>
      void (await each(ids, (id) =>
        prisma.stock.update({ where: { id }, data: { extras: { 'ann@example.com': 1 } } }),
      )),
    async after(paste) {
      const updateMany = paste(/stock\.\w+/, 'prisma.…', names)
      await updateMany({
        ...paste(WHERE, '{ … }', names),
        data: { extras: { 'ann@example.com': 1 } },
      })
    },
  },
  ownData: {
    before: async () =>
      void (await each(ids, (id) =>
        prisma.stock.update({ where: { id }, data: { units: id * 2 } }),
      )),
    after: async () => void (await setUnits()),
  },
  transaction: {
    async before() {
      await prisma.$transaction(ids.map((id) => prisma.stock.delete({ where: { id } })))
    },
    after: async (paste) => void (await paste(WHERE, 'prisma.stock.deleteMany({ … })', names)),
  },
  mixedTransaction: {
    async before() {
      await prisma.$transaction([
        prisma.customer.create({ data: { id: 99, name: 'New' } }),
        ...ids.map((id) => prisma.stock.update({ where: { id }, data: { units: id * 2 } })),
      ])
    },
    async after() {
      await prisma.$transaction([
        prisma.customer.create({ data: { id: 99, name: 'New' } }),
        setUnits(),
      ])
    },
  },
  upsert: {
    before: async () =>
      void (await each(rows, (row) =>
        prisma.stock.upsert({ where: { id: row.id }, create: row, update: { units: row.units } }),
      )),
    async after() {
      const { join, sql } = generated.Prisma
      const values = join(rows.map(({ id, units }) => sql`(${id}, ${units})`))
      await prisma.$executeRaw`INSERT INTO stock VALUES ${values} ON CONFLICT (id) DO UPDATE SET units = excluded.units`
    },
  },
  queryRaw: {
    before: async () =>
      sorted(
        await each(ids, (id) => prisma.$queryRaw`SELECT * FROM orders WHERE buyer_ref = ${id}`),
      ),
    after: async (paste) =>
      sorted(await paste(/WHERE .*?\)/, 'prisma.$queryRaw`SELECT * FROM orders …`', names)),
  },
  queryRawUnsafe: {
    before: async () =>
      sorted(
        await each(ids, (id) =>
          prisma.$queryRawUnsafe('SELECT * FROM orders WHERE buyer_ref = $1', id),
        ),
      ),
    after: async (paste) =>
      sorted(
        await paste(
          /ANY\(\$\d\)/,
          "prisma.$queryRawUnsafe('SELECT * FROM orders WHERE buyer_ref = …', ids)",
          names,
        ),
      ),
  },
  executeRaw: {
    before: async () =>
      void (await each(
        newRows,
        ({ id, units }) => prisma.$executeRaw`INSERT INTO stock VALUES (${id}, ${units})`,
      )),
    async after() {
      const { join, sql } = generated.Prisma
      await prisma.$executeRaw`INSERT INTO stock VALUES ${join(newRows.map(({ id, units }) => sql`(${id}, ${units})`))}`
    },
  },
}
