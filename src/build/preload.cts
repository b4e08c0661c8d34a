// Loaded through NODE_OPTIONS, and so also by whatever else the build starts. Only Next's own
// workers go on to load anything.
import threads = require('node:worker_threads')

const isWorker = threads.isMainThread ? Boolean(process.env.JEST_WORKER_ID && process.send) : true
const settings = process.env.__NEXT_CHECKUP_BUILD

if (settings && isWorker) {
  try {
    ;(require('./worker.js') as { watchWorker(settings: string): void }).watchWorker(settings)
  } catch (error) {
    console.warn(' ⚠ next-checkup could not start in a build worker:', error)
  }
}
