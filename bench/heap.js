// The agent's own heap under ever-new URLs and statements, on a plain server with no Next.js caches.
import { once } from 'node:events'
import { createServer, get } from 'node:http'
import { registerCheckup } from '../dist/index.js'
import { LiveCall } from '../dist/instrumentation/calls/live-call.js'
import { liveScope } from '../dist/instrumentation/requests/scope.js'
import { parseStatement } from '../dist/sql/statement.js'
import { startReceiver } from '../scripts/otlp-receiver.js'

const DATABASE = { driver: 'pg', system: 'postgresql', id: 'bench' }

const receiver = await startReceiver()
await registerCheckup({ otlp: { endpoint: receiver.url } })
let sent = 0
const server = createServer((request, response) => {
  const query = new LiveCall(liveScope())
  query.describe(DATABASE, parseStatement(`SELECT 1 AS c${request.url.slice(1)}`, 'postgres'), [])
  query.end(1, false)
  response.end()
})
await once(server.listen(0, '127.0.0.1'), 'listening')

for (const total of [10_000, 110_000]) {
  const client = async () => {
    while (sent < total) {
      const [response] = await once(
        get(`http://127.0.0.1:${server.address().port}/${sent++}`),
        'response',
      )
      await once(response.resume(), 'end')
    }
  }
  await Promise.all(Array.from({ length: 4 }, client))
  globalThis.gc()
  console.log(
    `After ${total} requests: ${(process.memoryUsage().heapUsed / 2 ** 20).toFixed(1)} MB`,
  )
}
server.close()
await receiver.stop()
