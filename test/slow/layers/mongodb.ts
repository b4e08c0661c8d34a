// The real driver and Mongoose against a real mongod, whose profiler has the right counts.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { until } from '../../../scripts/processes.js'
import { range } from '../../harness/calls.js'
import { SECRET, type Suite, type Served } from '../../harness/suites.js'
import { startMongod, type Mongod } from '../../harness/mongodb.js'

let mongod: Mongod

async function seed({ db }: Mongod) {
  const insert = async (name: string, make: (number: number) => object) =>
    (await db.collection(name).insertMany(range(18).map(make))).insertedIds
  const customers = await insert('customers', (number) => ({ number, email: SECRET, visits: 0 }))
  const tags = await insert('tags', (number) => ({ name: `${SECRET}${number}` }))
  await insert('orders', (number) => ({
    number,
    customer: customers[number - 1],
    tags: [tags[number - 1], tags[number % 18]],
  }))
  await db.createCollection('notes')
}

/** The line of a case's file that ends in this comment. */
function marked(name: string, mark: string) {
  const file = `app/mongodb/${name}.js`
  const lines = readFileSync(join(import.meta.dirname, '../../apps/layers', file), 'utf8')
  return { file, line: lines.split('\n').findIndex((line) => line.endsWith(`// ${mark}`)) + 1 }
}

const CUSTOMER = 'customers.findOne({ _id: ? })'
const BY_ID = '`{ _id: { $in: ids } }`'

/** The case, its file, the repeated shape, words of the advice, and the table that feeds it. */
const LOOPS = [
  ['loop', 'driver', CUSTOMER, `one \`find()\` with ${BY_ID}`, 'orders'],
  ['loop6', 'driver', CUSTOMER, '`$lookup`', 'orders'],
  ['returned', 'driver', 'orders.find({ number: ? })', '{ number: { $in: ids } }'],
  ['dataKeys', 'driver', 'customers.findOne({ members.*: ?, *: ? })', '`$or`'],
  ['inserts', 'driver', 'notes.insertOne(?)', '`insertMany()`'],
  ['awaited', 'models', CUSTOMER, "`.populate('customer')`", 'orders'],
  ['executed', 'models', 'customers.findOne({ number: ? })', '`Customer.find()`'],
  ['unawaited', 'models', CUSTOMER, `\`Customer.find()\` with ${BY_ID}`, 'orders'],
  ['populates', 'models', 'tags.find({ _id: { $in: ? } })', "`Order.populate(docs, 'tags')`"],
  [
    'saves',
    'models',
    'customers.updateOne({ _id: ? }, { $set: ? })',
    '`Customer.bulkSave()`',
    'customers',
  ],
  [
    'aggregates',
    'models',
    'orders.aggregate([{ $match: { number: ? } }, { $addFields: ? }])',
    '`$match`',
  ],
  ['mapKeys', 'models', 'customers.findOne({ members.*: ? })', '`$or`'],
] as const

function tests(served: Served) {
  const ask = (path: string) => mongod.during(() => served.ask(`/mongodb/${path}`))
  const valueOf = ({ text }: { text: string }) => JSON.parse(text).value

  test("the collections and indexes that Mongoose makes are not the request's queries", async () => {
    const { record } = await ask('indexed')
    expect(record.queryCount).toBe(0)
    expect((await ask('indexed')).commands).toEqual([])
    expect(await mongod.db.collection('customers').indexExists('number_1')).toBe(true)
  })

  test.each(LOOPS)(
    'the loop of %s is found, located and advised',
    async (name, file, subject, advice, parent?: string) => {
      const { record, findings, commands } = await ask(name)
      const mark = name.replace('6', '')
      const location = marked(file, mark)
      const outer = marked(file, `${mark} loop`)
      expect(record.queryCount).toBe(commands.length)
      expect(record.queries.at(-1)).toMatchObject({ system: 'mongodb', generation: 2 })
      expect(findings).toMatchObject([
        {
          rule: 'n-plus-one-query',
          severity: 'warn',
          subject,
          count: 6,
          location,
          loop: outer.line ? outer : location,
        },
      ])
      expect(findings[0].fix).toContain(advice)
      if (parent)
        expect(findings[0].details[0]).toMatch(
          new RegExp(`^Once per row of: ${parent}.find.*6 rows`),
        )
    },
  )

  test('a component that queries for its row is found', async () => {
    const { record, findings, commands } = await mongod.during(() => served.ask('/mongodb'))
    expect(record.queryCount).toBe(commands.length)
    expect(findings).toMatchObject([
      {
        count: 6,
        location: marked('page', 'query'),
        fix: expect.stringContaining('load in the parent'),
      },
    ])
    // Only React's dev build tells which element made a component.
    if (served.mode === 'dev') expect(findings[0].loop).toMatchObject(marked('page', 'rows'))
  })

  test('the chunks of a GridFS upload are no loop', async () => {
    const { findings, commands } = await ask('upload')
    expect(commands.filter((command) => command === 'insert fs.chunks')).toHaveLength(8)
    expect(findings).toEqual([])
  })

  test('a loop that is known keeps its lines', async () => {
    for (const _ of range(3)) {
      expect((await ask('unawaited?size=12')).findings).toMatchObject([
        {
          count: 12,
          location: marked('models', 'unawaited'),
          loop: marked('models', 'unawaited loop'),
        },
      ])
    }
  })

  test.each([
    ['loop', 'batched', 2],
    ['awaited', 'populated', 2],
    ['populates', 'populatesBatched', 2],
    ['inserts', 'insertsBatched', 1],
  ])('the advice for %s gives the same result in fewer queries', async (loop, mended, count) => {
    const [before, after] = [await ask(loop), await ask(mended)]
    expect(after.text).toBe(before.text)
    expect(after.commands).toHaveLength(count)
    expect(after).toMatchObject({ record: { queryCount: count }, findings: [] })
  })

  test('bulkSave() writes every document in one command', async () => {
    const visits = async () =>
      (await mongod.db.collection('customers').findOne({ number: 6 })).visits
    const before = await visits()
    const { record, findings } = await ask('savesBatched')
    expect(await visits()).toBe(before + 1)
    expect(record.queries[1]).toMatchObject({ text: 'customers.bulkWrite(?)', count: 1, rows: 6 })
    expect(findings).toEqual([])
  })

  test("a cursor's batches are counted, and all their rows feed the loop", async () => {
    const { record, findings, commands } = await ask('cursorLoop')
    expect(commands.filter((command) => command === 'getMore orders')).toHaveLength(2)
    expect(record.queryCount).toBe(commands.length)
    expect(findings).toMatchObject([
      {
        count: 12,
        loop: marked('driver', 'cursorLoop'),
        details: [expect.stringContaining('(12 rows')],
      },
    ])
    expect((await ask('eachAsync')).findings).toMatchObject([
      { severity: 'warn', count: 6, location: marked('models', 'eachAsync') },
    ])
  })

  test('a loop in a transaction is found, and its commit is counted', async () => {
    const { record, findings, commands } = await ask('transaction')
    expect(commands).toEqual(range(6).map(() => 'update customers'))
    expect(record.queries).toMatchObject([
      { count: 6, rows: 6 },
      { summary: 'commitTransaction', kind: 'control' },
    ])
    expect(findings).toMatchObject([
      { loop: marked('driver', 'transaction'), fix: expect.stringContaining('`bulkWrite()`') },
    ])
  })

  test.each([
    ['creates', '`insertMany()`'],
    ['cursorPopulates', '`batchSize`'],
  ])('the repeats within one call, as in %s, are told as such', async (name, advice) => {
    expect((await ask(name)).findings).toMatchObject([
      { severity: 'info', package: 'mongoose', count: 6, fix: expect.stringContaining(advice) },
    ])
  })

  test('equal ObjectIds, dates and bytes make a duplicate', async () => {
    expect((await ask('duplicates')).findings).toMatchObject([
      { rule: 'duplicate-query', count: 3, location: marked('driver', 'duplicates') },
    ])
  })

  test.each(['lookAlikes', 'populatedPages'])(
    '%s has pages and chunks, and no loop',
    async (name) => {
      const { record, findings, commands } = await ask(name)
      expect(commands.length).toBeGreaterThanOrEqual(18)
      expect(record.queryCount).toBe(commands.length)
      expect(findings).toEqual([])
    },
  )

  test('connecting, change streams and closing are no queries', async () => {
    const { record, commands } = await ask('housekeeping')
    expect(commands).toContain('getMore notes')
    expect(record.queries).toMatchObject([{ summary: 'find orders' }])
    expect(record.queryCount).toBe(1)
  })

  test('a slow query and a full pool are told apart', async () => {
    const { findings, record } = await ask('saturated')
    const location = marked('driver', 'slow')
    expect(record).toMatchObject({ queryCount: 5, poolSize: 2 })
    expect(findings).toMatchObject([
      { rule: 'slow-query', location, fix: expect.stringContaining("explain('executionStats')") },
      { rule: 'pool-saturation', location, fix: expect.stringContaining('`maxPoolSize`') },
    ])
  })

  test('concurrent requests on pools of 2 keep their own queries', async () => {
    const sizes = range(12).map((size) => size + 4)
    const names = ['loop', 'loop6', 'unawaited']
    const { answers, commands } = await mongod.during(async () => ({
      answers: await Promise.all(
        sizes.map((size) => served.ask(`/mongodb/${names[size % 3]}?size=${size}`)),
      ),
    }))
    expect(answers.map(({ record }) => record.queryCount)).toEqual(sizes.map((size) => size + 1))
    expect(commands).toHaveLength(sizes.reduce((sum, size) => sum + size + 1, 0))
  })

  test('queries that Mongoose buffers stay with their request when another connects', async () => {
    const waiting = served.ask('/mongodb/buffered')
    const opener = await until(async () => {
      const answer = await served.ask('/mongodb/opens')
      return valueOf(answer) && answer
    }, 'the connection')
    expect(opener.record.queryCount).toBe(0)
    expect((await waiting).record.queryCount).toBe(8)
  })

  test('versions that are known get no notice, bundled or not', () => {
    expect(served.server.output()).not.toMatch(
      /(MongoDB|Mongoose).*(cannot be observed|may be missed)/,
    )
  })

  if (served.mode !== 'start') return
  test('results and errors are the same with the agent off', async () => {
    const bare = await served.bare()
    for (const name of ['loop', 'loop6', 'populated', 'refused', 'conflict', 'miscast']) {
      const { text, record } = await ask(name)
      const failures = record.queries.reduce((sum: number, query: any) => sum + query.failures, 0)
      expect(text).toBe((await bare.visit(`/mongodb/${name}`)).text)
      expect(failures).toBe(/refused|conflict/.test(name) ? 1 : 0)
    }
  })
}

export default {
  async start({ home, keep }) {
    mongod = keep(await startMongod(home, SECRET))
    await seed(mongod)
    await mongod.delay('slow', 520)
    return { MONGODB_URL: mongod.url, MONGODB_SECRET: SECRET }
  },
  tests,
} satisfies Suite
