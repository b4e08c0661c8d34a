// Calls one built handler for each URL, as a serverless platform does: an invocation is over when
// its response and everything given to `waitUntil` are done. After the last, the process is killed.
const { AsyncLocalStorage } = require('node:async_hooks')
const { IncomingMessage, ServerResponse } = require('node:http')
const { PassThrough } = require('node:stream')
const { setImmediate: turn } = require('node:timers/promises')

process.env.NODE_ENV = 'production'
require('next/dist/server/node-environment')

const [entry, ...urls] = process.argv.slice(2)
const contexts = new AsyncLocalStorage()
globalThis[Symbol.for('@vercel/request-context')] = { get: () => contexts.getStore() }

function exchange(url) {
  let body = ''
  const socket = new PassThrough().on('data', (chunk) => (body += chunk))
  const request = Object.assign(new IncomingMessage(socket), {
    url,
    method: 'GET',
    complete: true,
    headers: { host: 'app.test' },
  })
  const response = new ServerResponse(request)
  response.assignSocket(socket)
  request.push(null)
  const over = new Promise((resolve) => {
    process.once('client-leaves', () => resolve(response.emit('close')))
    response.on('finish', () => resolve(response.emit('close')))
    // A stand-in response that tells nobody of its end.
    if (url.includes('silent')) response.end = () => resolve()
  })
  return { request, response, over, body: () => body }
}

async function invoke(handler, url) {
  const { request, response, over, body } = exchange(url)
  const pending = []
  const waitUntil = (work) => void pending.push(work)
  const deadline = new Date(Date.now() + 60_000).toJSON()
  void contexts.run({ waitUntil, deadline }, () => handler(request, response, { waitUntil }))
  await over

  let isDone = false
  const done = (async () => {
    while (pending.length > 0) await pending.shift()
    isDone = true
  })()
  for (let turns = 0; turns < 5; turns++) await turn()
  const wasHeld = !isDone
  await done
  console.log(JSON.stringify({ url, wasHeld, body: body() }))
}

// A platform's own sockets keep the process up.
setInterval(() => {}, 1000)
Promise.resolve(require(`./.next/server/${entry}.js`)).then(async ({ handler }) => {
  for (const url of urls) await invoke(handler, url)
  process.kill(process.pid, 'SIGKILL')
})
