import { Agent } from 'node:http'
import { DynamoDBClient, GetItemCommand } from '@aws-sdk/client-dynamodb'
import axios from 'axios'
import pg from 'pg'
import Stripe from 'stripe'
import { singleton } from 'next-checkup'

export const SECRET = process.env.HTTP_SECRET
export const API = process.env.HTTP_API
const { hostname: host, port } = new URL(API)

/** With so few sockets, most calls wait for one that another request has opened. */
export const agent = new Agent({ keepAlive: true, maxSockets: 2 })

export const stripe = new Stripe(SECRET, {
  protocol: 'http',
  host,
  port,
  httpAgent: agent,
  telemetry: false,
})

export const dynamo = new DynamoDBClient({
  endpoint: API,
  region: 'local',
  credentials: { accessKeyId: SECRET, secretAccessKey: SECRET },
})

export const keyOf = (id) => ({ pk: { S: `${SECRET}-${id}` } })

export const itemOf = (id) => dynamo.send(new GetItemCommand({ TableName: SECRET, Key: keyOf(id) }))

export const api = axios.create({ baseURL: API, httpAgent: agent, proxy: false })
// An interceptor makes axios send from a promise chain.
api.interceptors.request.use(async (config) => {
  config.headers.authorization = `Bearer ${SECRET}`
  return config
})

const pool = singleton('http', () => new pg.Pool({ connectionString: process.env.DATABASE_URL }))

export async function products(count) {
  const sql = `SELECT n AS product_id, 'price_' || n AS price_id FROM generate_series(1, $1::int) n`
  return (await pool.query(sql, [count])).rows
}
