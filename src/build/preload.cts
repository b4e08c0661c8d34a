// Loaded through NODE_OPTIONS in each of Next's build workers.
const { env } = process
const given = env.__NEXT_CHECKUP_BUILD

// A thread of the app's own may inherit the flag, but not the variable.
if (given) {
  try {
    const { settings, nodeOptions } = JSON.parse(given) as {
      settings: object
      nodeOptions?: string
    }
    delete env.__NEXT_CHECKUP_BUILD
    if (nodeOptions === undefined) delete env.NODE_OPTIONS
    else env.NODE_OPTIONS = nodeOptions
    ;(require('./worker.js') as { watchWorker(settings: object): void }).watchWorker(settings)
  } catch (error) {
    console.warn(' ⚠ next-checkup could not start in a build worker:', error)
  }
}
