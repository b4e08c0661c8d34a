import type { CheckupOptions } from './options.js'

const STARTED = Symbol.for('next-checkup.started')
const shared = globalThis as { [STARTED]?: Promise<void> }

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
  shared[STARTED] ??= import('./start.js')
    .then(({ startAgent }) => startAgent(options, called))
    .catch((error: unknown) => console.warn(' ⚠ next-checkup could not start:', error))
  return shared[STARTED]
}
