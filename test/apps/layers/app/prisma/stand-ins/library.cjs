// Takes the place of the native library, which Prisma opens with `process.dlopen`.
const { AsyncResource } = require('node:async_hooks')
const { connect } = require('node:net')
const { text } = require('node:stream/consumers')
const { loadEngine } = require('./wasm.cjs')

const send = (...call) =>
  text(connect(process.env.PRISMA_LIBRARY_PORT, '127.0.0.1').end(JSON.stringify(call)))

let WasmEngine

function QueryEngine(options, log, adapter) {
  if (adapter) {
    // Node-API calls a thread-safe function in the async context in which it was made.
    const queryRaw = AsyncResource.bind(adapter.queryRaw)
    return new (WasmEngine ??= loadEngine())(options, log, { ...adapter, queryRaw })
  }
  return {
    connect: async () => {},
    disconnect: async () => {},
    trace: async () => null,
    query: (query, _headers, transaction) => send('query', query, transaction),
    startTransaction: (settings) => send('startTransaction', settings),
    commitTransaction: (id) => send('commitTransaction', id),
    rollbackTransaction: (id) => send('rollbackTransaction', id),
  }
}

const { dlopen } = process
process.dlopen = (module, file, ...flags) => {
  if (file !== __filename) return dlopen(module, file, ...flags)
  module.exports = { QueryEngine, version: () => ({ version: 'stand-in', commit: 'stand-in' }) }
}

exports.binaryPath = __filename
