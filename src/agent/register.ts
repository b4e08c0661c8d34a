import type { CheckupOptions } from './options.js'
import type * as Start from './start.js'

const STARTED = Symbol.for('next-checkup.started')
const shared = globalThis as { [STARTED]?: Promise<void> }

function loadAgent(): Promise<typeof Start> {
  // The dev server would compile the whole agent before the first page. There, Node.js loads it.
  if (process.env.NODE_ENV === 'development') {
    const installed = import.meta.url.replace(/register\.js$/, 'start.js')
    return import(/* webpackIgnore: true */ /* turbopackIgnore: true */ installed) as Promise<
      typeof Start
    >
  } else {
    return import('./start.js')
  }
}

/**
 * Starts the agent. Return or await it in `register()` of `instrumentation.ts`. It never rejects,
 * only the first call in a process counts, and with `NEXT_CHECKUP=off` it loads nothing.
 */
export function registerCheckup(options?: CheckupOptions): Promise<void> {
  if (process.env.NEXT_CHECKUP?.toLowerCase() === 'off') return Promise.resolve()
  const called = {
    at: performance.now(),
    idle: performance.nodeTiming.idleTime,
    stack: new Error(),
  }
  shared[STARTED] ??= loadAgent()
    .then(({ startAgent }) => startAgent(options, called))
    .catch((error: unknown) => console.warn(' ⚠ next-checkup could not start:', error))
  return shared[STARTED]
}
