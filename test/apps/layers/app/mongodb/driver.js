import { pipeline } from 'node:stream/promises'
import { Binary, GridFSBucket, MongoClient, ObjectId } from 'mongodb'
import { client, db, db6, secret, url } from './clients.js'

const ordersIn = (database, ids) =>
  database
    .collection('orders')
    .find({ number: { $in: ids } })
    .toArray()

async function emailsIn(database, ids) {
  const emails = []
  for (const order of await ordersIn(database, ids)) {
    const customer = await database.collection('customers').findOne({ _id: order.customer }) // loop
    emails.push(customer.email.length)
  }
  return emails
}

export const loop = (ids) => emailsIn(db(), ids)
export const loop6 = (ids) => emailsIn(db6(), ids)

export async function batched(ids) {
  const orders = await ordersIn(db(), ids)
  const filter = { _id: { $in: orders.map((order) => order.customer) } }
  const customers = await db().collection('customers').find(filter).toArray()
  return customers.map((customer) => customer.email.length)
}

function ordersOf(number) {
  return db().collection('orders').find({ number }).toArray() // returned
}

export async function returned(ids) {
  const lists = await Promise.all(ids.map((id) => ordersOf(id))) // returned loop
  return lists.length
}

export async function cursorLoop() {
  const orders = db()
    .collection('orders')
    .find({ number: { $lte: 12 } }, { batchSize: 5 })
  for await (const order of orders)
    await db().collection('customers').countDocuments({ _id: order.customer }) // cursorLoop
}

export async function dataKeys(ids) {
  const customers = db().collection('customers')
  for (const id of ids) {
    const filter = { [`members.${secret}${id}`]: 1, [`${secret}.${id}@example.com`]: secret }
    await customers.findOne(filter, { comment: secret }) // dataKeys
  }
}

export async function inserts(ids) {
  const notes = db().collection('notes')
  for (const id of ids) await notes.insertOne({ [secret]: id }) // inserts
}

export async function insertsBatched(ids) {
  await db()
    .collection('notes')
    .insertMany(ids.map((id) => ({ [secret]: id })))
}

export async function transaction(ids) {
  const customers = db().collection('customers')
  await client().withSession((session) =>
    session.withTransaction(async () => {
      for (const number of ids)
        await customers.updateOne({ number }, { $set: { note: secret } }, { session }) // transaction
    }),
  )
}

export async function duplicates() {
  for (const _ of [1, 2, 3]) {
    const _id = new ObjectId('0123456789abcdef01234567')
    const filter = { _id, at: new Date(0), hash: new Binary(Buffer.from(secret)) }
    await db().collection('customers').findOne(filter) // duplicates
  }
}

export async function lookAlikes() {
  const orders = db().collection('orders')
  const all = await orders.find({}, { batchSize: 3 }).toArray()
  for (let at = 0; at < all.length; at += 3) {
    const chunk = all.slice(at, at + 3)
    await orders.find({ _id: { $in: chunk.map(({ _id }) => _id) } }).toArray()
    await orders
      .find({ _id: { $gte: chunk[0]._id } })
      .sort({ _id: 1 })
      .limit(3)
      .toArray()
    await orders.find().skip(at).limit(3).toArray()
    await db()
      .collection('notes')
      .insertMany(chunk.map(({ number }) => ({ number })))
  }
}

export async function upload() {
  const file = new GridFSBucket(db(), { chunkSizeBytes: 8 }).openUploadStream(secret)
  await pipeline([Buffer.alloc(64)], file)
}

/** One query, and all that a client does for itself. */
export async function housekeeping() {
  const own = await new MongoClient(url).connect()
  const changes = own.db().collection('notes').watch([], { maxAwaitTimeMS: 1 })
  for (const _ of [1, 2, 3]) await changes.tryNext()
  await changes.close()
  const cursor = own.db().collection('orders').find({}, { batchSize: 2 })
  await cursor.next()
  await cursor.close()
  await own.close()
}

/** Three rounds on a pool of 2. */
export async function saturated() {
  const slow = db().collection('slow')
  await Promise.all([1, 2, 3, 4, 5].map((id) => slow.findOne({ number: { $in: [id, 0] } }))) // slow
}

export async function refused() {
  await db()
    .collection('orders')
    .findOne({ number: { $nonsense: 1 } })
}

export async function conflict() {
  await db()
    .collection('tags')
    .insertOne(await db().collection('tags').findOne())
}
