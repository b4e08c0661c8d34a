import { MongoClient } from 'mongodb'
import { MongoClient as MongoClient6 } from 'mongodb6'
import mongoose from 'mongoose'

export const { MONGODB_URL: url, MONGODB_SECRET: secret } = process.env

export function modelsOn(connection) {
  const { ObjectId } = mongoose.Schema.Types
  const model = (name, fields) => connection.model(name, new mongoose.Schema(fields))
  return {
    Customer: model('Customer', {
      number: { type: Number, index: true },
      email: String,
      visits: Number,
      members: { type: Map, of: Number },
    }),
    Tag: model('Tag', { name: String }),
    Order: model('Order', {
      number: Number,
      customer: { type: ObjectId, ref: 'Customer' },
      tags: [{ type: ObjectId, ref: 'Tag' }],
    }),
    Note: model('Note', { text: String }),
  }
}

export const client = () => (globalThis.mongodb7 ??= new MongoClient(url))
export const db = () => client().db()
/** Under this name Next.js does not know it, and so bundles it. */
export const db6 = () => (globalThis.mongodb6 ??= new MongoClient6(url)).db()
export const models = () => (globalThis.mongooseModels ??= modelsOn(mongoose.createConnection(url)))
