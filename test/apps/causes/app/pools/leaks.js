import { after } from 'next/server'
import { singleton } from 'next-checkup'
import { knexOf, kyselyOf, pause, poolOf, POOLS_API, POOLS_SECRET, sqlOf } from './clients'

export async function neverReleased() {
  const client = await poolOf('never').connect() // never released
  await client.query(`SELECT '${POOLS_SECRET}'`)
}

export async function reserved3() {
  const reserved = await sqlOf('reserved3', 3).reserve() // reserved in 3
  await reserved`SELECT 1`
}

export async function reserved4() {
  const reserved = await sqlOf('reserved4', 4).reserve() // reserved in 4
  await reserved`SELECT 1`
}

export async function knexUnended() {
  const trx = await knexOf('knex').transaction() // knex, not ended
  await trx.raw('SELECT 1')
}

export async function kyselyUnended() {
  const trx = await kyselyOf('kysely').startTransaction().execute()
  await trx.selectFrom('pg_am').selectAll().execute() // Kysely, not ended
}

export async function released() {
  const client = await poolOf('fine', 20).connect()
  try {
    await client.query('SELECT 1')
  } finally {
    client.release()
  }
  await new Promise((resolve) => poolOf('fine').connect((_error, _client, done) => resolve(done())))
  for (const version of [3, 4]) {
    const reserved = await sqlOf(`fine${version}`, version).reserve()
    await reserved`SELECT 1`
    reserved.release()
  }
  const trx = await knexOf('fine-knex').transaction()
  await trx.commit()
}

export async function listening() {
  const client = await poolOf('fine', 20).connect()
  await client.query('LISTEN pools_news')
}

export async function locking() {
  const client = await poolOf('fine', 20).connect()
  await client.query('SELECT pg_try_advisory_lock(1301)')
}

export async function releasedAfter() {
  const client = await poolOf('fine', 20).connect()
  after(async () => {
    await fetch(`${POOLS_API}/gates/after`)
    client.release()
  })
}

export async function stillWorking() {
  const client = await poolOf('fine', 20).connect()
  setTimeout(() => client.query('SELECT pg_sleep(60)').catch(() => {}), 50)
}

export async function inSingleton() {
  const client = await singleton('pools-client', async () => {
    await pause(1)
    return await poolOf('fine', 20).connect()
  })
  await client.query('SELECT 1')
}

let lazy
export async function keptLazily() {
  lazy ??= await poolOf('fine', 20).connect()
  await lazy.query('SELECT 1')
}

export const atModuleLevel = async () => void (await import('./kept'))
