// A custom server. LISTENER names who listens for signals, and WHEN whether before the agent starts.
const { createServer } = require('node:http')

process.env.NODE_ENV = 'production'
const app = require('next')({ dev: false })
const server = createServer((request, response) => app.getRequestHandler()(request, response))
const onSignals = (listener) => process.on('SIGTERM', listener).on('SIGINT', listener)
const cleanUp = () => void console.log('cleaned up')

const listen = {
  nobody() {},
  'signal-exit 3': () => require('signal-exit3')(cleanUp),
  'signal-exit 4': () => require('signal-exit').onExit(cleanUp),
  'a handler that exits': () => onSignals(() => process.exit(9)),
  'a handler that closes only HTTP': () =>
    onSignals(() => server.close(() => setTimeout(() => process.exit(7), 800))),
  'a handler that closes': () => onSignals(() => app.close().then(() => process.exit(8))),
}[process.env.LISTENER]

if (process.env.WHEN === 'before') listen()
app.prepare().then(() => {
  server.listen(process.env.PORT, '127.0.0.1')
  // By the end of the first response, the agent has started.
  if (process.env.WHEN === 'after')
    server.once('request', (_, response) => response.on('finish', listen))
})
