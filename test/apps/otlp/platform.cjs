// Calls one built handler as a serverless platform does: with no HTTP server, and ending the process
// the moment that the response and everything given to `waitUntil` are done.
const { AsyncLocalStorage } = require('node:async_hooks')
const { IncomingMessage, ServerResponse } = require('node:http')
const { PassThrough } = require('node:stream')

process.env.NODE_ENV = 'production'
require('next/dist/server/node-environment')

const [entry, url, deadlineMs] = process.argv.slice(2)
const contexts = new AsyncLocalStorage()
const pending = []
const waitUntil = (work) => void pending.push(work)
if (process.env.VERCEL) {
  globalThis[Symbol.for('@vercel/request-context')] = { get: () => contexts.getStore() }
}

async function invoke() {
  const { handler } = await require(`./.next/server/${entry}.js`)
  const socket = new PassThrough().resume()
  const request = Object.assign(new IncomingMessage(socket), {
    url,
    method: 'GET',
    complete: true,
    headers: { host: 'app.test' },
  })
  const response = new ServerResponse(request)
  response.assignSocket(socket)
  request.push(null)
  waitUntil(
    new Promise((resolve) => response.on('finish', resolve)).then(() => response.emit('close')),
  )

  const deadline = deadlineMs && new Date(Date.now() + Number(deadlineMs)).toJSON()
  await contexts.run({ waitUntil, deadline }, () => handler(request, response, { waitUntil }))
  while (pending.length > 0) await pending.shift()
  console.log(`status ${response.statusCode}`)
  process.kill(process.pid, 'SIGKILL')
}

// A platform's own sockets keep the process up.
setInterval(() => {}, 1000)
invoke()
