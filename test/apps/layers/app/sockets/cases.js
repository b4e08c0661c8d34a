import pg from 'pg'
import postgres from 'postgres'
import { createClient } from 'redis'
import { createClient as createClient4 } from 'redis4'
import { client } from './clients.js'

const GUEST = "SELECT name FROM guests WHERE id = $1 AND name <> 'hunter2'"

async function neonPoolOne(id) {
  const { rows } = await client('neonPool').query(GUEST, [id])
  return rows
}

async function neonClientOne(id) {
  const { rows } = await (await client('neonClient')).query(GUEST, [id])
  return rows
}

async function redis4One(id) {
  const value = await (await client('redis4')).get(`hunter2:${id}`)
  return [value]
}

async function libsqlOne(id) {
  const rows = await (await (await client('libsql')).prepare(GUEST.replace('$1', '?'))).all(id)
  return rows.map(({ name }) => ({ name }))
}

export async function neonPool(ids) {
  const found = []
  for (const id of ids) found.push(...(await neonPoolOne(id)))
  return found
}

export async function neonClient(ids) {
  const found = []
  for (const id of ids) found.push(...(await neonClientOne(id)))
  return found
}

export async function redis4(ids) {
  const found = []
  for (const id of ids) found.push(...(await redis4One(id)))
  return found
}

export async function libsql(ids) {
  const found = []
  for (const id of ids) found.push(...(await libsqlOne(id)))
  return found
}

export const neonPoolMended = async (ids) =>
  (await client('neonPool').query('SELECT name FROM guests WHERE id = ANY($1)', [ids])).rows
export const redis4Mended = async (ids) =>
  (await client('redis4')).mGet(ids.map((id) => `hunter2:${id}`))
export async function libsqlMended(ids) {
  const sql = `SELECT name FROM guests WHERE id IN (${ids.map(() => '?')})`
  const rows = await (await (await client('libsql')).prepare(sql)).all(ids)
  return rows.map(({ name }) => ({ name }))
}

export async function neonPages(ids) {
  const sql = 'SELECT name FROM guests ORDER BY id LIMIT 1 OFFSET $1'
  for (const id of ids) await client('neonPool').query(sql, [id])
  return 'read'
}
export const redis4AtOnce = (ids) => Promise.all(ids.map(redis4One))

export const neonCrowd = async (ids) =>
  (await Promise.all(ids.map(() => client('neonPool').query('SELECT pg_sleep(0.1)')))).length

export const neonError = () => client('neonPool').query('SELECT nothing')
export const redis4Error = async () => (await client('redis4')).incrBy('a', 'one')
export const libsqlError = async () => (await client('libsql')).exec('SELECT nothing')

export async function onlyConnects() {
  const { DATABASE_URL, SOCKETS_REDIS_URL: url } = process.env
  const connection = new pg.Client(DATABASE_URL)
  await connection.connect()
  await connection.end()
  const sql = postgres(DATABASE_URL)
  ;(await sql.reserve()).release()
  await sql.end()
  for (const create of [createClient, createClient4]) {
    const redis = await create({ url, database: 1, name: 'listener' }).connect()
    await redis.subscribe('news', () => {})
    await redis.disconnect()
  }
  return 'connected'
}
