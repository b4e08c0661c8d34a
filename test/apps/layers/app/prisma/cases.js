// From outside, because the dev server quotes source.
const SECRET = process.env.PRISMA_SECRET

const firstOrders = (db, ids) => db.order.findMany({ orderBy: { id: 'asc' }, take: ids.length })

async function customerOf(db, order) {
  const where = { id: order.customerId, email: { not: SECRET } }
  return await db.customer.findFirst({ where }) // the lookup
}

export async function loop(db, ids) {
  const orders = await firstOrders(db, ids)
  const customers = []
  for (const order of orders) {
    customers.push(await customerOf(db, order)) // the turn
  }
  return customers
}

export async function mended(db, ids) {
  const orders = await firstOrders(db, ids)
  const where = { id: { in: orders.map((order) => order.customerId) }, email: { not: SECRET } }
  const customers = await db.customer.findMany({ where })
  return orders.map((order) => customers.find(({ id }) => id === order.customerId))
}

export async function awaitedInTurn(db, ids) {
  for (const id of ids) await db.customer.findUnique({ where: { id } })
}

export const batched = (db, ids) =>
  Promise.all(ids.map((id) => db.customer.findUnique({ where: { id } })))

export const fluent = (db, ids) =>
  Promise.all(ids.map((id) => db.customer.findUnique({ where: { id } }).orders()))

/** Waits for a second request, so that Prisma sends the calls of both together. */
export async function shared(db, ids) {
  const other = globalThis.prismaWaiter
  globalThis.prismaWaiter = undefined
  if (other) other()
  else await new Promise((resolve) => (globalThis.prismaWaiter = resolve))
  return batched(db, ids)
}

const touch = (db, id) =>
  db.customer.update({ where: { id }, data: { data: { [SECRET]: SECRET } } })

export const oneTransaction = (db, ids) => db.$transaction(ids.map((id) => touch(db, id)))

export async function transactions(db, ids) {
  for (const id of ids) {
    await db.$transaction([touch(db, id), db.order.count({ where: { customerId: id } })])
  }
}

export async function interactive(db, ids) {
  for (const id of ids) await db.$transaction(async (tx) => await touch(tx, id))
}

export async function raw(db, ids) {
  for (const id of ids) {
    await db.$queryRaw`SELECT total FROM prisma_orders WHERE customer_id = ${id} AND '' <> ${SECRET}`
  }
}

export async function again(db) {
  for (let turn = 0; turn < 3; turn++) await db.customer.findUnique({ where: { email: SECRET } })
}

export async function pages(db, ids) {
  let last = 0
  for (const _ of ids) {
    const page = await db.order.findMany({
      where: { id: { gt: last } },
      orderBy: { id: 'asc' },
      take: 2,
    })
    last = page.at(-1).id
  }
}

export async function slow(db) {
  await db.$executeRaw`SELECT pg_sleep(0.55)`
}

export async function failures(db) {
  const attempts = await Promise.allSettled([
    db.customer.findUniqueOrThrow({ where: { id: 1 } }),
    db.customer.findUniqueOrThrow({ where: { id: -1 } }),
    db.customer.findMany({ where: { [SECRET]: 1 } }),
    db.$transaction([db.order.count(), db.order.delete({ where: { id: -1 } })]),
    db.$transaction(() => Promise.reject(new Error('given up'))),
  ])
  return attempts.map(({ value, reason }) => value ?? [reason.name, reason.code, reason.message])
}

/** As Sentry and @prisma/instrumentation set theirs. */
export async function traced(db) {
  const spans = []
  const helper = {
    isEnabled: () => false,
    getTraceParent: () => '00-10-10-00',
    getActiveContext: () => undefined,
    dispatchEngineSpans() {},
    runInChildSpan: (span, run) => (spans.push(span.name), run()),
  }
  globalThis.V6_PRISMA_INSTRUMENTATION = { helper }
  await db.order.count()
  globalThis.V6_PRISMA_INSTRUMENTATION = undefined
  return spans
}

export const nothing = () => null
