import { connection } from 'next/server'
import { models } from './clients.js'

async function customerOf(order) {
  await connection()
  return models().Customer.findById(order.customer).lean() // query
}

async function Row({ order }) {
  return <li>{(await customerOf(order)).number}</li>
}

export default async function Page() {
  await connection()
  const orders = await models().Order.find().limit(6).lean()
  return orders.map((order) => <Row key={order.number} order={order} />) // rows
}
