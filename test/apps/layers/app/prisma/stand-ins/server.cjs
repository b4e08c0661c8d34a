// Runs the engine over Postgres. It answers as Accelerate and as the binary engine on `PORT`, and to
// the stand-in for the library on `LIBRARY_PORT`. `/counts` gives the requests since it was last asked.
const { readFileSync } = require('node:fs')
const { text } = require('node:stream/consumers')
const { PrismaPg } = require('@prisma/adapter-pg')
const { bindAdapter } = require('@prisma/driver-adapter-utils')
const { loadEngine } = require('./wasm.cjs')

const { DATABASE_URL, PORT, LIBRARY_PORT } = process.env

async function main() {
  const adapter = bindAdapter(await new PrismaPg({ connectionString: DATABASE_URL }).connect())
  const datamodel = readFileSync(`${__dirname}/../schema.prisma`, 'utf8')
  const options = {
    datamodel,
    env: { DATABASE_URL },
    logLevel: 'error',
    logQueries: false,
    enableTracing: false,
  }
  const engine = new (loadEngine())(options, () => {}, adapter)
  await engine.connect('{}', '1')
  let trips = 0

  function run(method, subject, transaction) {
    trips++
    if (method === 'query') return engine.query(subject, '{}', transaction ?? undefined, '1')
    return engine[method](subject, '{}', '1')
  }

  async function answer({ url, headers }, body) {
    if (url === '/counts') return String([trips, (trips = 0)][0])
    if (url === '/status' || url === '/boot_trace') return '{"spans":[]}'
    const [, id, ending] = /([^/]+)\/(commit|rollback)$/.exec(url) ?? []
    if (ending) return run(`${ending}Transaction`, id)
    if (!url.endsWith('/start')) return run('query', body, headers['x-transaction-id'])
    const started = JSON.parse(await run('startTransaction', body))
    const endpoint = `http://127.0.0.1:${PORT}/itx/${started.id}`
    return JSON.stringify({ ...started, 'data-proxy': { endpoint } })
  }

  require('node:net')
    .createServer({ allowHalfOpen: true }, (socket) => {
      let sent = ''
      socket.on('data', (chunk) => (sent += chunk))
      socket.on('end', async () => socket.end(await run(...JSON.parse(sent))))
    })
    .listen(LIBRARY_PORT, '127.0.0.1')
  require('node:http')
    .createServer(async (request, response) =>
      response.end(await answer(request, await text(request))),
    )
    .listen(PORT, '127.0.0.1')
}

void main()
