// Loaded through NODE_OPTIONS, and so also by whatever else the build starts. Only Next's own
// workers go on to load anything.
const settings = process.env.__NEXT_CHECKUP_BUILD

if (settings && process.env.IS_NEXT_WORKER) {
  delete process.env.__NEXT_CHECKUP_BUILD
  try {
    ;(require('./worker.js') as { watchWorker(settings: string): void }).watchWorker(settings)
  } catch (error) {
    console.warn(' ⚠ next-checkup could not start in a build worker:', error)
  }
}
