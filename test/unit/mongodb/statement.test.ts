import { describe, expect, test } from 'vitest'
import { batchingAdvice } from '../../../src/advice/batching.js'
import { LiveRequest } from '../../../src/instrumentation/requests/live-request.js'
import { shownCollection, shownPath } from '../../../src/mongodb/names.js'
import { statementOf } from '../../../src/mongodb/statement.js'
import { findingsOf, range } from '../../harness/calls.js'

const SECRET = 'swordfish'

/** Like bson's, it shows nothing of itself but through its methods. */
class ObjectId {
  #hex: string
  constructor(number: number) {
    this.#hex = number.toString(16).padStart(24, '0')
  }
  toHexString() {
    return this.#hex
  }
}

const find = (filter: object, more = {}) => ({ find: 'users', filter, ...more })
const findOne = (filter: object, more = {}) =>
  find(filter, { limit: 1, singleBatch: true, ...more })
const aggregate = (...pipeline: object[]) => ({ aggregate: 'users', pipeline })
const count = ($match: object) => aggregate({ $match }, { $group: { _id: 1, n: { $sum: 1 } } })
const update = (q: object, u: object, more = {}) => ({
  update: 'users',
  updates: [{ q, u, ...more }],
})
const remove = (q: object, limit: number) => ({ delete: 'users', deletes: [{ q, limit }] })
const insert = (...documents: object[]) => ({ insert: 'users', documents })

function recordOf(commands: any[]) {
  const live = new LiveRequest(() => {})
  live.route = { pattern: '/users', kind: 'page' }
  const target = { driver: 'mongodb', system: 'mongodb', id: 'shop' }
  for (const command of commands) {
    const rest = { parameters: undefined, ignored: false, orm: undefined, render: undefined }
    live.calls.add({ target, statement: statementOf(command), startedAt: live.startedAt, ...rest })
  }
  return live.snapshot()
}

const rulesFor = (commands: object[], options?: object) =>
  findingsOf(recordOf(commands), options).map(({ rule }) => rule)

test.each<[object, string]>([
  [findOne({ email: SECRET }), 'users.findOne({ email: ? })'],
  [find({ name: new RegExp(SECRET) }), 'users.find({ name: /?/ })'],
  [find({ address: { [SECRET]: 1 } }), 'users.find({ address: ? })'],
  [find(new Map([['email', SECRET]])), 'users.find({ email: ? })'],
  [find({ age: { $not: { $gt: 1 } } }), 'users.find({ age: { $not: { $gt: ? } } })'],
  [find({ age: { [`$${SECRET}`]: 1 } }), 'users.find({ age: { *: ? } })'],
  [find({ $where: SECRET, $comment: SECRET }), 'users.find({ $where: ?, $comment: ? })'],
  [find({ $expr: { $eq: [`$${SECRET}`, 1] } }), 'users.find({ $expr: ? })'],
  [
    find({ items: { $elemMatch: { sku: 1, [SECRET]: 1 } } }),
    'users.find({ items: { $elemMatch: { sku: ?, *: ? } } })',
  ],
  [find({ $or: [{ a: 1 }, { a: 2 }, { a: 3 }] }), 'users.find({ $or: [{ a: ? }, …] })'],
  [find({ $or: [{ a: 1 }, { b: 2 }] }), 'users.find({ $or: [{ a: ? }, { b: ? }] })'],
  [
    find(
      {},
      { sort: new Map([[`scores.${SECRET}`, 1]]), projection: { [SECRET]: 1 }, skip: 5, limit: 5 },
    ),
    'users.find({}).sort({ scores.*: ? }).skip(?).limit(?)',
  ],
  [count({ team: SECRET }), 'users.countDocuments({ team: ? })'],
  [
    aggregate(
      { $search: { text: SECRET } },
      { $lookup: { from: 'teams', as: SECRET } },
      { [`$${SECRET}`]: 1 },
    ),
    'users.aggregate([{ $search: ? }, { $lookup: { from: teams } }, { *: ? }])',
  ],
  [{ distinct: 'users', key: 'team', query: {} }, 'users.distinct(team, {})'],
  [{ count: 'users' }, 'users.estimatedDocumentCount()'],
  [insert({ [SECRET]: SECRET }), 'users.insertOne(?)'],
  [{ insert: 'users', documents: { documents: [{}, {}] } }, 'users.insertMany(?)'],
  [
    update({ _id: 1 }, { $set: { [SECRET]: 1 }, $inc: { n: 1 } }, { upsert: true }),
    'users.updateOne({ _id: ? }, { $inc: ?, $set: ? }, { upsert: true })',
  ],
  [update({ _id: 1 }, { [SECRET]: 1 }), 'users.replaceOne({ _id: ? }, ?)'],
  [update({}, [{ $set: { a: SECRET } }], { multi: true }), 'users.updateMany({}, [?])'],
  [remove({ _id: SECRET }, 1), 'users.deleteOne({ _id: ? })'],
  [
    { findAndModify: 'users', query: { _id: 1 }, remove: true },
    'users.findOneAndDelete({ _id: ? })',
  ],
  [{ createIndexes: 'users', indexes: [{ name: SECRET }] }, 'users.createIndexes(?)'],
  [{ createUser: SECRET, pwd: SECRET }, 'db.createUser(?)'],
  [{ explain: find({ a: SECRET }) }, 'db.explain(?)'],
])('shape %#', (command: any, text) => {
  const statement = statementOf(command)
  expect(statement.shape.text).toBe(text)
  expect(JSON.stringify([statement, statement.items(undefined)])).not.toContain(SECRET)
})

describe('keys that may be data', () => {
  test.each([
    ['customerId', 'customerId'],
    ['address.city', 'address.city'],
    ['author._id', 'author._id'],
    ['meta.createdAt', 'meta.createdAt'],
    ['line2', 'line2'],
    ['members.ada', 'members.*'],
    ['members.7.role', 'members.*'],
    ['members.507f1f77bcf86cd799439011.role', 'members.*'],
    ['byEmail.info.desk@example.com', 'byEmail.*'],
    ['ada.lovelace@example.com', '*'],
    ['507f1f77bcf86cd799439011', '*'],
    ['kXqPzRtWmBvNcLdF', '*'],
    ['Ada Lovelace', '*'],
  ])('%s is shown as %s', (path, shown) => expect(shownPath(path)).toBe(shown))

  test('a schema has the last word', () => {
    expect(shownPath('pilot.callsign', () => 2)).toBe('pilot.callsign')
    expect(shownPath('members.admin', () => 1)).toBe('members.*')
  })

  test.each([
    ['order_items', 'order_items'],
    ['fs.chunks', 'fs.chunks'],
    ['payload-preferences', 'payload-preferences'],
    ['orders_507f1f77', 'orders_*'],
    ['ada@example.com', '*'],
  ])('the collection %s is shown as %s', (name, shown) => expect(shownCollection(name)).toBe(shown))
})

describe('n-plus-one-query', () => {
  test.each<[string, (n: number) => object]>([
    ['ObjectIds', (n) => findOne({ _id: new ObjectId(n) })],
    ['dates', (n) => findOne({ day: new Date(n) })],
    ['buffers', (n) => findOne({ hash: Buffer.from([n]) })],
    ['expressions', (n) => findOne({ name: new RegExp(`^${n}$`) })],
    ['lists of one', (n) => find({ _id: { $in: [n] } })],
    ['an id beside a fixed list', (n) => find({ owner: n, state: { $in: ['a', 'b'] } })],
    ['an id in two fields', (n) => find({ $or: [{ from: n }, { to: n }] })],
    ['keys', (n) => find({ [`members.${n}`]: true })],
    [
      'a count for each day',
      (n) => count({ at: { $gte: new Date(n * 864e5), $lt: new Date((n + 1) * 864e5) } }),
    ],
    ['pushes', (n) => update({ _id: 1 }, { $push: { tags: n } })],
    ['deletes', (n) => remove({ _id: n }, 1)],
  ])('finds a loop over %s', (_name, command) => {
    expect(rulesFor(range(6).map(command))).toEqual(['n-plus-one-query'])
  })

  test.each<[string, (n: number) => object]>([
    ['skip', (n) => find({}, { skip: n * 10, limit: 10 })],
    ['a keyset', (n) => find({ _id: { $gt: new ObjectId(n) } }, { limit: 10 })],
    [
      'a keyset of two fields',
      (n) =>
        find(
          { $or: [{ at: { $gt: n } }, { at: n, _id: { $gt: new ObjectId(n) } }] },
          { limit: 10 },
        ),
    ],
    [
      'pages of a pipeline',
      (n) => aggregate({ $match: { a: 1 } }, { $facet: { rows: [{ $skip: n }] } }),
    ],
    ['pages of a search', (n) => aggregate({ $search: { text: 'a', searchAfter: `${n}` } })],
    ['chunks of $in', (n) => find({ _id: { $in: [n, -n] } })],
    [
      'chunks of $or',
      (n) =>
        find({
          $or: [
            { a: n, b: 1 },
            { a: -n, b: 2 },
          ],
        }),
    ],
    ['chunks of documents', (n) => insert({ n }, { n: -n })],
    ['what it has not seen', (n) => find({ _id: { $nin: range(n) } }, { limit: 10 })],
    ["a job's progress", (n) => update({ _id: 1 }, { $set: { done: n } })],
    [
      'a queue',
      () => ({
        findAndModify: 'jobs',
        query: { state: 'new' },
        update: { $set: { state: 'taken' } },
      }),
    ],
    ['a collection for each tenant', (n) => ({ find: `users_${n}0`, filter: { owner: n } })],
  ])('is silent on %s', (_name, command) => expect(rulesFor(range(12).map(command))).toEqual([]))
})

describe('duplicate-query', () => {
  const read = () => findOne({ _id: new ObjectId(1), name: /a/, at: new Date(0) })
  const around = (between: object, one: () => object = read) => [
    one(),
    between,
    one(),
    between,
    one(),
  ]

  test('finds equal values in new objects, unless their collection was written to', () => {
    expect(rulesFor(around({ insert: 'logs', documents: [{}] }))).toEqual(['duplicate-query'])
    expect(rulesFor(around(insert({})))).toEqual([])
    expect(rulesFor(around({ abortTransaction: 1 }))).toEqual([])
  })

  test('is silent on samples, other projections, and a join with what was written to', () => {
    const join = () => aggregate({ $lookup: { from: 'logs' } })
    expect(rulesFor(around({ insert: 'logs', documents: [{}] }, join))).toEqual([])
    expect(rulesFor(range(3).map(() => aggregate({ $sample: { size: 1 } })))).toEqual([])
    expect(rulesFor(range(3).map((n) => find({}, { projection: { [`a${n}`]: 1 } })))).toEqual([])
  })
})

test('query-budget counts commands', () => {
  const options = { rules: { 'query-budget': { max: 1 } } }
  expect(rulesFor([find({})], options)).toEqual([])
  expect(rulesFor([find({}), insert({})], options)).toEqual(['query-budget'])
})

test('a huge, deep or circular filter gives a short shape, and no getter is called', () => {
  const circle: any = { $or: [] }
  circle.$or.push(circle, { $and: [circle, circle] })
  const wide = Object.fromEntries(range(10_000).map((n) => [`a.${n}`, n]))
  const guarded = Object.defineProperty({}, 'a', {
    enumerable: true,
    get: () => expect.unreachable(),
  })
  for (const filter of [circle, wide, guarded, { b: guarded }])
    expect(statementOf(find(filter)).shape.text.length).toBeLessThanOrEqual(2000)
})

describe('advice', () => {
  function advice(command: (n: number) => object, site: object = {}) {
    const [call] = recordOf(range(6).map(command)).queries
    return batchingAdvice(call!, { repeatedBy: 'loop', count: 6, packages: [], ...site } as any)
  }
  const mongoose = (method: string) => ({ orm: { library: 'mongoose', model: 'User', method } })

  test.each<[(n: number) => object, string, object?]>([
    [
      (n) => find({ 'team.id': n, on: true }),
      "`{ 'team.id': { $in: ids } }`, beside its other conditions",
    ],
    [(n) => find({ a: n, b: n }), 'an `$or` that has one entry for each item'],
    [(n) => find({ a: { $ne: n } }), 'an `$or`'],
    [(n) => find({ a: new RegExp(`${n}`) }), 'an `$or`'],
    [(n) => find({ a: n }, { limit: 3, sort: { at: -1 } }), '`$group` by `$a` with `$topN`'],
    [(n) => count({ a: n }), 'Mongoose does not cast', mongoose('countDocuments')],
    [(n) => insert({ n }), '`User.insertMany()`. It validates', mongoose('create')],
    [(n) => remove({ _id: n }, 1), 'one `deleteMany()` with `{ _id: { $in: ids } }`.'],
    [(n) => remove({ a: n }, 1), '`bulkWrite()` with one `deleteOne`'],
    [(n) => update({ _id: n }, { $set: {} }), 'If all get the same change, one `updateMany()`'],
    [
      (n) => ({ findAndModify: 'users', query: { _id: n }, update: { $set: {} } }),
      'one `updateOne` for each item. It returns no documents, and runs no query middleware.',
      mongoose('findOneAndUpdate'),
    ],
    [(n) => findOne({ _id: n }), '`$graphLookup`', { isWalk: true }],
    [(n) => findOne({ _id: n }), 'DataLoader', { repeatedBy: 'resolver' }],
    [
      (n) => insert({ n }),
      '`payload.db.collections`',
      { orm: { library: 'payload', method: 'create' } },
    ],
  ])('%#', (command, words, site) => expect(advice(command, site)).toContain(words))

  test('an upsert is not turned into updateMany()', () => {
    expect(advice((n) => update({ _id: n }, { $set: {} }, { upsert: true }))).not.toContain(
      'updateMany',
    )
  })
})
