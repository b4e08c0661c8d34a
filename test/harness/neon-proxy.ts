import { once } from 'node:events'
import { connect, type AddressInfo } from 'node:net'
import { WebSocketServer } from 'ws'

/** A stand-in for Neon's WebSocket endpoint. Like that, it passes Postgres's own bytes on. */
export async function startNeonProxy(databaseUrl: string) {
  const { hostname, port } = new URL(databaseUrl)
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 })
  server.on('connection', (client) => {
    const database = connect(Number(port), hostname).setNoDelay()
    client.on('message', (bytes: Buffer) => database.write(bytes))
    database.on('data', (bytes) => client.send(bytes))
    for (const event of ['close', 'error']) {
      client.on(event, () => database.destroy())
      database.on(event, () => client.close())
    }
  })
  await once(server, 'listening')
  return {
    address: `127.0.0.1:${(server.address() as AddressInfo).port}/v2`,
    stop() {
      for (const client of server.clients) client.terminate()
      server.close()
    },
  }
}
