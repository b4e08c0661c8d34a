import mongoose from 'mongoose'
import { models, modelsOn, secret, url } from './clients.js'

const ordersIn = (ids) => models().Order.find({ number: { $in: ids } })

export async function indexed() {
  await Promise.all(Object.values(models()).map((model) => model.init()))
}

export async function awaited(ids) {
  const lengths = []
  for (const order of await ordersIn(ids)) {
    const customer = await models().Customer.findById(order.customer) // awaited
    lengths.push(customer.email.length)
  }
  return lengths
}

export async function populated(ids) {
  const orders = await ordersIn(ids).populate('customer')
  return orders.map((order) => order.customer.email.length)
}

export async function executed(ids) {
  for (const number of ids) await models().Customer.findOne({ number }).lean().exec() // executed
}

function customerOf(order) {
  return models().Customer.findById(order.customer) // unawaited
}

export async function unawaited(ids) {
  const orders = await ordersIn(ids)
  await Promise.all(orders.map((order) => customerOf(order))) // unawaited loop
}

export async function populates(ids) {
  for (const order of await ordersIn(ids)) await order.populate('tags') // populates
}

export async function populatesBatched(ids) {
  await models().Order.populate(await ordersIn(ids), 'tags')
}

async function visited(ids) {
  const customers = await models().Customer.find({ number: { $in: ids } })
  for (const customer of customers) customer.visits += 1
  return customers
}

export async function saves(ids) {
  for (const customer of await visited(ids)) await customer.save() // saves
}

export async function savesBatched(ids) {
  await models().Customer.bulkSave(await visited(ids))
}

export async function aggregates(ids) {
  for (const number of ids)
    await models().Order.aggregate([{ $match: { number } }, { $addFields: { [secret]: secret } }]) // aggregates
}

export async function mapKeys() {
  for (const key of ['admin', 'author', 'guest', 'owner', 'staff', 'user'])
    await models().Customer.exists({ [`members.${key}`]: 1 }) // mapKeys
}

export async function eachAsync(ids) {
  await ordersIn(ids)
    .cursor()
    .eachAsync(async (order) => {
      await models().Customer.findById(order.customer) // eachAsync
    })
}

export async function cursorPopulates(ids) {
  for await (const order of ordersIn(ids).populate('customer').cursor()) order.toJSON() // cursorPopulates
}

export async function creates(ids) {
  await models().Note.create(ids.map((id) => ({ text: secret + id }))) // creates
}

export async function populatedPages() {
  for (let at = 0; at < 18; at += 3)
    await models().Order.find().skip(at).limit(3).populate('tags').populate('customer')
}

/** Waits for a connection that `opens` makes later, in another request. */
export async function buffered(ids) {
  const connection = (globalThis.lateConnection = mongoose.createConnection())
  const { Customer, Order } = modelsOn(connection)
  const one = Customer.findOne({ number: 1 }).exec()
  await Order.find({ number: { $in: ids } })
    .cursor()
    .eachAsync((order) => Customer.findById(order.customer))
  await one
  await Promise.all(Object.values(connection.models).map((model) => model.init()))
  await connection.close()
}

export async function opens() {
  const connection = globalThis.lateConnection
  globalThis.lateConnection = undefined
  await connection?.openUri(url)
  return Boolean(connection)
}

export const miscast = () => models().Customer.findById('no id')
