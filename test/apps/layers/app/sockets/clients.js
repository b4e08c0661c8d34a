import { Client, neonConfig, Pool } from '@neondatabase/serverless'
import Libsql from 'libsql/promise'
import { singleton } from 'next-checkup'
import { createClient } from 'redis4'
import { WebSocket } from 'ws'

const { DATABASE_URL, SOCKETS_NEON_PROXY, SOCKETS_REDIS_URL } = process.env

Object.assign(neonConfig, {
  wsProxy: () => SOCKETS_NEON_PROXY,
  webSocketConstructor: WebSocket,
  useSecureWebSocket: false,
  pipelineConnect: false,
})

const makers = {
  neonPool: () => new Pool({ connectionString: DATABASE_URL, max: 2 }),
  async neonClient() {
    const connection = new Client(DATABASE_URL)
    await connection.connect()
    return connection
  },
  redis4: () => createClient({ url: SOCKETS_REDIS_URL }).connect(),
  async libsql() {
    const database = new Libsql(':memory:')
    await database.exec(`CREATE TABLE guests (id int, name text);
      INSERT INTO guests VALUES (1, 'a'), (2, 'b')`)
    return database
  },
}

export const client = (name) => singleton(`sockets ${name}`, makers[name])
