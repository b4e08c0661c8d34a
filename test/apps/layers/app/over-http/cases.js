import { createClient } from '@libsql/client'
import { createClient as createWebClient } from '@libsql/client/web'
import { Client } from '@planetscale/database'
import { connect } from '@tursodatabase/serverless'
import { Redis } from '@upstash/redis'

const SECRET = 'hunter2'
const { HRANA_URL: url, UPSTASH_URL, PLANETSCALE_URL } = process.env

const libsql = createClient({ url, authToken: SECRET, concurrency: 2 })
const web = createWebClient({ url, authToken: SECRET })
const turso = connect({ url, authToken: SECRET })
const planetscale = new Client({ url: PLANETSCALE_URL.replace('//', `//app:${SECRET}@`) })
const redis = new Redis({ url: UPSTASH_URL, token: SECRET })
const plainRedis = new Redis({ url: UPSTASH_URL, token: SECRET, enableAutoPipelining: false })

const ITEMS = 'SELECT * FROM items WHERE id <= ?'
const MAKER = `SELECT name FROM makers WHERE id = ? AND name <> '${SECRET}'`

async function makersIn(client, ids) {
  const names = []
  const { rows: items } = await client.execute({ sql: ITEMS, args: [ids.length] })
  for (const item of items) {
    const { rows } = await client.execute({ sql: MAKER, args: [item.maker_id] })
    names.push(rows[0].name)
  }
  return names
}

export const libsqlLoop = (ids) => makersIn(libsql, ids)
export const webLoop = (ids) => makersIn(web, ids)

export async function transactionLoop(ids) {
  const tx = await libsql.transaction('read')
  await makersIn(tx, ids)
  await tx.commit()
}

export async function tursoLoop(ids) {
  const items = await turso.all(ITEMS, [ids.length])
  for (const item of items) await turso.get(MAKER, [item.maker_id])
}

export async function planetscaleLoop(ids) {
  const { rows: items } = await planetscale.execute(ITEMS, [ids.length])
  for (const item of items) await planetscale.execute(MAKER, [item.maker_id])
}

export async function listed(ids) {
  const { rows: items } = await libsql.execute(ITEMS, [ids.length])
  const keys = items.map((item) => item.maker_id)
  const list = keys.map(() => '?').join()
  const { rows } = await libsql.execute(`SELECT name FROM makers WHERE id IN (${list})`, keys)
  return rows.map(({ name }) => name)
}

export async function batches(ids) {
  const statements = ids.map((id) => ({ sql: MAKER, args: [id] }))
  await libsql.batch(statements, 'read')
  await turso.batch(statements)
}

const keyOf = (id) => `${SECRET}:${id}`

export async function redisLoop(ids) {
  for (const id of ids) await redis.get(keyOf(id))
}

export async function plainRedisLoop(ids) {
  for (const id of ids) await plainRedis.get(keyOf(id))
}

export async function redisTogether(ids) {
  await Promise.all(ids.map((id) => redis.get(keyOf(id))))
  for (const batch of [redis.pipeline(), redis.multi()]) {
    for (const id of ids) batch.get(keyOf(-id))
    await batch.exec()
  }
}

export async function overWebSocket() {
  const client = createClient({ url: url.replace('http', 'ws') })
  await client.execute('SELECT 1').catch(() => {})
  client.close()
}

export async function answers() {
  const wrong = 'SELECT missing FROM makers'
  const outcomes = await Promise.allSettled([
    libsql.execute(wrong),
    turso.all(wrong),
    planetscale.execute(wrong),
    redis.set('word', 'text').then(() => redis.incr('word')),
    libsql.execute('SELECT * FROM makers'),
  ])
  return outcomes.map(({ value, reason }) => value ?? `${reason.name}: ${reason.message}`)
}
