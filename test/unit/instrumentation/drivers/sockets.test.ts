// Every socket here goes to a server of the test's own, on a port that a variable names.
import { once } from 'node:events'
import { connect, createServer, Socket, type AddressInfo } from 'node:net'
import { connect as secure } from 'node:tls'
import { afterEach, expect, onTestFinished, test, vi } from 'vitest'
import { isStatement } from '../../../../src/instrumentation/drivers/sockets/statements.js'
import { databasePorts } from '../../../../src/instrumentation/drivers/systems.js'

const STARTUP = '\0\0\0\x08\0\x03\0\0'
const QUERY = "Q\0\0\0\x20SELECT 'hunter2'\0"
const { connect: plainConnect } = Socket.prototype

/** An agent that has said nothing yet, and a server that only listens. */
async function setUp(scheme = 'postgres') {
  vi.resetModules()
  const from = '../../../../src'
  const { watchSockets } = await import(`${from}/instrumentation/drivers/sockets/watch.ts`)
  const unobserved = await import(`${from}/instrumentation/drivers/unobserved.ts`)
  const { LiveCall } = await import(`${from}/instrumentation/calls/live-call.ts`)
  const { LiveRequest } = await import(`${from}/instrumentation/requests/live-request.ts`)
  const { observers } = await import(`${from}/instrumentation/requests/observers.ts`)
  const { scopes } = await import(`${from}/instrumentation/requests/scope.ts`)
  const { parseStatement } = await import(`${from}/sql/statement.ts`)
  const { sendNoticesTo } = await import(`${from}/platform/notices.ts`)

  const server = createServer((socket) => socket.on('error', () => {}).resume())
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close())
  const { port } = server.address() as AddressInfo
  vi.stubEnv('SHOP_URL', `${scheme}://alice:hunter2@127.0.0.1:${port}/shop`)
  const said: string[] = []
  const records: unknown[] = []
  sendNoticesTo((text: string) => said.push(text))
  unobserved.sendUnobservedTo((record: unknown) => records.push(record))
  watchSockets()

  const kept = <Kept extends Socket>(socket: Kept) => {
    onTestFinished(() => void socket.destroy())
    return socket.on('error', () => {})
  }
  return {
    said,
    records,
    port,
    observers,
    kept,
    cannotObserve: unobserved.cannotObserve,
    open: () => kept(connect(port, '127.0.0.1')),
    beginCall: () => new LiveCall(scopes.getStore()),
    call(system: string) {
      const call = new LiveCall(scopes.getStore())
      call.describe({ driver: 'new', system, id: '' }, parseStatement('SELECT 1', 'postgres'), [])
      call.end(0, false)
    },
    /** Runs `work` in a request, and returns what ends that. */
    begin(work: () => unknown, scope = {}): () => void {
      const request = new LiveRequest((...args: unknown[]) =>
        observers.finished.forEach((hook: any) => hook(...args)),
      )
      scopes.run({ request, ...scope }, work)
      return () => request.finish()
    },
  }
}

const send = (socket: Socket, ...chunks: string[]) =>
  chunks.forEach((chunk) => socket.write(Buffer.from(chunk, 'latin1')))

afterEach(() => {
  Socket.prototype.connect = plainConnect
  vi.unstubAllEnvs()
})

test('a statement that no driver accounts for is said once, without host or credential', async () => {
  const { begin, open, said, records, port } = await setUp()
  for (const _ of [1, 2]) begin(() => send(open(), STARTUP, QUERY))()
  expect(said).toEqual([expect.stringContaining(`The Postgres client on port ${port} cannot be`)])
  expect(records).toMatchObject([{ type: 'unobserved', system: 'postgresql', notice: said[0] }])
  expect(JSON.stringify(records)).not.toMatch(/hunter2|127\.0|alice|shop/)
})

test('also on a socket that was opened before the request, or by its own connect', async () => {
  const { begin, kept, said, port } = await setUp()
  const socket = kept(new Socket().connect({ port, host: '127.0.0.1' }))
  send(socket, STARTUP, QUERY)
  expect(said).toEqual([])
  begin(() => send(socket, QUERY))()
  expect(said).toHaveLength(1)
})

test('also after a turn to TLS', async () => {
  const { begin, kept, open, said } = await setUp()
  const plain = open()
  await once(plain, 'connect')
  begin(() => send(kept(secure({ socket: plain })), STARTUP, QUERY))()
  expect(said).toHaveLength(1)
})

test('also beside an observed driver of another system, or of the same in other requests', async () => {
  const { begin, call, open, said } = await setUp()
  begin(() => (call('postgresql'), send(open(), STARTUP, QUERY)))()
  begin(() => (call('redis'), send(open(), STARTUP, QUERY)))()
  expect(said).toHaveLength(1)
})

test('a call of the same system accounts for it, and then neither writes nor requests are watched', async () => {
  const { begin, call, open, said, observers } = await setUp()
  const [early, late] = [open(), open()]
  expect(early.write).not.toBe(Socket.prototype.write)
  begin(() => (call('postgresql'), send(early, STARTUP, QUERY)))()
  begin(() => (send(late, STARTUP, QUERY), call('postgresql')))()
  expect([said, observers.finished]).toEqual([[], []])
  for (const socket of [early, late]) expect(socket.write).toBe(Socket.prototype.write)
})

test("so does another request's call, whose statement may be written in this one's context", async () => {
  const { begin, call, open, said } = await setUp()
  const end = begin(() => send(open(), STARTUP, QUERY))
  begin(() => call('postgresql'))()
  end()
  expect(said).toEqual([])
})

test('so does a call that has not ended when its request is cut off', async () => {
  const { begin, beginCall, open, said } = await setUp()
  begin(() => (beginCall(), send(open(), STARTUP, QUERY)))()
  expect(said).toEqual([])
})

test('nothing is said of a handshake, of HTTP, inside ignore(), or of a driver that had its notice', async () => {
  const { begin, open, said, cannotObserve } = await setUp()
  begin(() => send(open(), STARTUP, 'p\0\0\0\x0chunter2\0', 'X\0\0\0\x04'))()
  begin(() => send(open(), 'POST /sql HTTP/1.1\r\n\r\n', QUERY))()
  begin(() => send(open(), STARTUP, QUERY), { ignored: true })()
  expect(said).toEqual([])
  begin(() => (send(open(), STARTUP, QUERY), cannotObserve('This version of postgres.js')))()
  expect(said).toEqual([expect.stringContaining('This version of postgres.js')])
})

test("a port that is no database's is left alone", async () => {
  const { open } = await setUp('https')
  expect(Object.hasOwn(open(), 'write')).toBe(false)
})

test('a protocol of plain text has no handshake', async () => {
  const { begin, open, said } = await setUp('redis')
  begin(() => open().write('GET hunter2\r\n'))()
  expect(said).toEqual([expect.stringContaining('The Redis client')])
})

test('where the protocol is not known, a connection is in use once a later request writes to it', async () => {
  const { begin, open, said } = await setUp('cassandra')
  let socket!: Socket
  begin(() => send((socket = open()), '\x04\0', '\x04\0'))()
  expect(said).toEqual([])
  begin(() => send(socket, '\x04\0'))()
  expect(said).toEqual([expect.stringContaining('The Cassandra client')])
})

const mongo = (command: string) => `${'\0'.repeat(12)}\xdd\x07${'\0'.repeat(11)}\x02${command}\0`
const resp = (name: string) => `*2\r\n$${name.length}\r\n${name}\r\n$1\r\na\r\n`

test.each([
  ['postgresql', [QUERY, 'P\0\0\0\x10name\0SELECT 1'], [STARTUP, 'Q\0\0\0\x10SET a = 1']],
  ['mysql', ['\x09\0\0\0\x03SELECT 1', '\x09\0\0\0\x17'], ['\x50\0\0\x01\x03', '\x01\0\0\0\x0e']],
  ['mongodb', [mongo('find'), mongo('update')], [mongo('hello'), mongo('saslStart')]],
  ['redis', [resp('get'), resp('AUTH') + resp('SET')], [resp('HELLO'), resp('subscribe')]],
  ['microsoft.sql_server', ['\x03\x01'], ['\x12\x01', '\x10\x01', '\x01\x01']],
])('%s: statements are told from the rest', (system, statements, others) => {
  expect(statements.filter((head) => !isStatement(system, head))).toEqual([])
  expect(others.filter((head) => isStatement(system, head))).toEqual([])
})

test.each([
  [{ DATABASE_URL: 'postgresql://ann:7777@db:7001/shop?a=b:7002' }, { 7001: 'postgresql' }],
  [{ URI: 'mongodb://ann:p@ss@a:7001,b:7002/shop' }, { 7001: 'mongodb', 7002: 'mongodb' }],
  [{ DB: 'sqlserver://db:7001;password=a:7002' }, { 7001: 'microsoft.sql_server' }],
  [{ KV_URL: 'rediss://:secret@[::1]:7001' }, { 7001: 'redis' }],
  [
    { PGPORT: '7001', MYSQL_PORT: '7002', PORT: '7003' },
    { 7001: 'postgresql', 7002: 'mysql' },
  ],
  [{ DATABASE_URL: 'https://db:7001', REDIS_URL: 'redis://db', MONGO_PORT: 'none' }, {}],
])('the ports of %j', (env, expected) => {
  const usual = databasePorts({})
  const added = [...databasePorts(env)].filter(([port]) => !usual.has(port))
  expect(Object.fromEntries(added.map(([port, { id }]) => [port, id]))).toEqual(expected)
})
