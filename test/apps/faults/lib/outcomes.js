// Each driver's ways to give a result or an error, as plain data that two servers can be compared by.
import { Client, Query } from 'pg'
import Cursor from 'pg-cursor'
import QueryStream from 'pg-query-stream'
import { pool, sql3, sql4, url } from './clients'

const SERIES = 'SELECT n FROM generate_series(1, 5) n'
const BAD = 'SELECT nothing FROM nowhere'

async function outcomeOf(action) {
  try {
    const value = await action()
    return { value, keys: Object.keys(value ?? {}), count: value?.count }
  } catch (error) {
    return { name: error.name, message: error.message, code: error.code, keys: Object.keys(error) }
  }
}

const plain = ({ command, rowCount, rows }) => ({ command, rowCount, rows })
const viaCallback = (send) =>
  new Promise((resolve, reject) => send((error, value) => (error ? reject(error) : resolve(value))))

/** What the driver gives a callback as `this`. */
const receiverIn = (send) =>
  new Promise((resolve) =>
    send(function (_error, _value, release) {
      release?.()
      resolve(this?.constructor.name ?? 'none')
    }),
  )

async function collect(iterable) {
  const items = []
  for await (const item of iterable) items.push(item)
  return items
}

const pgActions = (client) => ({
  values: async () => plain(await pool.query('SELECT $1::int AS n, $2::bytea AS b', [1, 'x'])),
  arrays: async () => plain(await pool.query({ text: SERIES, rowMode: 'array' })),
  several: async () => (await client.query(`${SERIES}; SELECT 2 AS n`)).map(plain),
  empty: async () => plain(await client.query('')),
  error: () => pool.query(BAD),
  missing: () => client.query(null),
  missingOnPool: () => pool.query(() => {}, undefined),
  badValues: () => client.query(SERIES, 'no array'),
  frozen: async () => plain(await client.query(Object.freeze({ text: SERIES }))),
  converted: async () => plain(await client.query('SELECT $1::text', [{ toPostgres: () => 'a' }])),
  callback: async () => plain(await viaCallback((done) => pool.query(SERIES, done))),
  callbackError: () => viaCallback((done) => client.query(BAD, [], done)),
  callbackInConfig: async () =>
    plain(await viaCallback((callback) => client.query({ text: SERIES, callback }))),
  receiver: () => receiverIn((done) => client.query(SERIES, done)),
  receiverInConfig: () => receiverIn((callback) => client.query({ text: SERIES, callback })),
  receiverOnPool: () => receiverIn((done) => pool.query(SERIES, done)),
  receiverOfPoolConnect: () => receiverIn((done) => pool.connect(done)),
  async receiverOfConnect() {
    const other = new Client(url)
    return receiverIn((done) => other.connect(done)).finally(() => other.end())
  },
  events: () =>
    new Promise((resolve) => {
      const rows = []
      const query = client.query(new Query(SERIES))
      query.on('row', (row) => rows.push(row)).on('end', () => resolve(rows))
    }),
  async cursor() {
    const cursor = client.query(new Cursor(SERIES))
    return [await cursor.read(2), await cursor.read(9), await cursor.close()]
  },
  cursorError: () => client.query(new Cursor(BAD)).read(1),
  stream: () => collect(client.query(new QueryStream(SERIES, [], { batchSize: 2 }))),
  streamError: () => collect(client.query(new QueryStream(BAD))),
  connectsToItself: async () => {
    const other = new Client(url)
    const isSame = (await other.connect()) === other
    return other.end().then(() => isSame)
  },
  refused: () => new Client(url.replace(/\w+$/, 'absent')).connect(),
})

const postgresActions = (sql) => ({
  values: () => sql`SELECT ${1}::int AS n, ${sql.json({ a: 1 })}::json AS j`,
  fragments: () => sql`SELECT n FROM generate_series(1, 5) n ${sql`WHERE n IN ${sql([1, 2])}`}`,
  arrays: () => sql.unsafe(SERIES).values(),
  simple: () => sql`SELECT 1 AS n; SELECT 2 AS n`.simple(),
  error: () => sql`SELECT nothing FROM nowhere`,
  caught: () => sql`SELECT nothing FROM nowhere`.catch(({ code }) => code),
  missing: () => sql`SELECT ${undefined}`,
  described: async () => (await sql.unsafe(SERIES).describe()).columns.map(({ name }) => name),
  executed: () => sql`SELECT 1 AS n`.execute(),
  async twice() {
    const query = sql`SELECT 1 AS n`
    return (await query) === (await query)
  },
  cursor: () => collect(sql.unsafe(SERIES).cursor(2)),
  async each() {
    const rows = []
    await sql.unsafe(SERIES).forEach((row) => rows.push(row))
    return rows
  },
  copy: async () => (await collect(await sql`COPY (SELECT 1) TO STDOUT`.readable())).join(),
  rolledBack: () => sql.begin((inner) => [inner`SELECT 1`, inner`SELECT nothing FROM nowhere`]),
})

export async function outcomes() {
  const client = await pool.connect()
  const drivers = { pg: pgActions(client), v4: postgresActions(sql4), v3: postgresActions(sql3) }
  const all = {}
  for (const [driver, actions] of Object.entries(drivers)) {
    for (const [name, action] of Object.entries(actions)) {
      all[`${driver} ${name}`] = await outcomeOf(action)
    }
  }
  client.release()
  return all
}
