import { get } from 'node:http'
import { sql } from 'drizzle-orm'
import { drizzle } from 'drizzle-orm/node-postgres'
import { knexOf, kyselyOf, pause, poolOf, POOLS_API, POOLS_SECRET, sqlOf } from './clients'

const url = (name) => `${POOLS_API}/${name}?key=${POOLS_SECRET}`

async function inTransaction(work) {
  const client = await poolOf('tx').connect() // the transaction's checkout
  try {
    await client.query('BEGIN')
    await work(client)
    await client.query('COMMIT')
  } finally {
    client.release()
  }
}

export async function across() {
  await inTransaction(async (client) => {
    await client.query(`SELECT '${POOLS_SECRET}'`)
    const response = await fetch(url('charges'), { method: 'POST' }) // across charges
    await response.json()
  })
  await drizzle(poolOf('tx')).transaction(async (tx) => {
    await fetch(url('refunds')) // across refunds
    await tx.execute(sql`SELECT 1`)
  })
  await kyselyOf('tx')
    .transaction()
    .execute(async () => {
      await new Promise((resolve) => get(url('invoices'), (answer) => resolve(answer.resume()))) // across invoices
    })
  await knexOf('tx-knex').transaction(async () => {
    await fetch(url('payouts')) // across payouts
  })
  await sqlOf('tx-3', 3).begin(async () => {
    await fetch(url('transfers')) // across transfers
  })
  await sqlOf('tx-4', 4).begin(async () => {
    await fetch(url('coupons')) // across coupons
  })
}

export async function callFirst() {
  await fetch(url('first'), { method: 'POST' })
  await inTransaction((client) => client.query('SELECT 1'))
  await fetch(url('last'), { method: 'POST' })
}

export async function idle() {
  await inTransaction(async (client) => {
    await client.query('SELECT 2')
    await fetch(`${POOLS_API}/beside`).then(() => pause(900))
  })
}

export async function beside() {
  let begun
  const hasBegun = new Promise((resolve) => (begun = resolve))
  const sibling = hasBegun.then(() => fetch(url('sibling')))
  await inTransaction(async (client) => {
    begun()
    await client.query('SELECT pg_sleep(0.6)')
    for (const end = performance.now() + 600; performance.now() < end;);
  })
  await sibling
}
