import { provideTimeLeft } from '../api/time-left.js'
import { platformDeadline } from '../hosts/request-context.js'
import { runtimeLack } from '../platform/runtime.js'
import type { CheckupOptions } from './options.js'
import type * as Start from './start.js'

const STARTED = Symbol.for('next-checkup.started')
const shared = globalThis as { [STARTED]?: Promise<void> }

function loadAgent(): Promise<typeof Start> {
  // The dev server would compile the whole agent before the first page. There, Node.js loads it.
  if (process.env.NODE_ENV === 'development') {
    const installed = import.meta.url.replace(/agent\/register\.js$/, 'dev/start.js')
    return import(/* webpackIgnore: true */ /* turbopackIgnore: true */ installed) as Promise<
      typeof Start
    >
  } else {
    return import('./start.js')
  }
}

function standAside(lack: string): Promise<void> {
  console.warn(
    ` ⚠ next-checkup: ${lack}, so no request, query, singleton, cold start or cron run is observed. The app is not affected. Run it on Node.js 20.19 or later, or set NEXT_CHECKUP=off.`,
  )
  // A job that stops by `timeLeft()` should still stop in time where the host tells its deadline.
  provideTimeLeft(() =>
    Math.max(0, (platformDeadline() ?? Infinity) - performance.timeOrigin - performance.now()),
  )
  return Promise.resolve()
}

/**
 * Starts the agent. Return or await it in `register()` of `instrumentation.ts`. It never rejects,
 * only the first call in a process counts, and with `NEXT_CHECKUP=off` it loads nothing.
 */
export function registerCheckup(options?: CheckupOptions): Promise<void> {
  if (process.env.NEXT_CHECKUP?.toLowerCase() === 'off') return Promise.resolve()
  if (shared[STARTED]) return shared[STARTED]
  const lack = runtimeLack()
  if (lack) return (shared[STARTED] = standAside(lack))
  const called = {
    at: performance.now(),
    idle: performance.nodeTiming.idleTime,
    stack: new Error(),
  }
  shared[STARTED] = loadAgent()
    .then(({ startAgent }) => startAgent(options, called))
    .catch((error: unknown) => console.warn(' ⚠ next-checkup could not start:', error))
  return shared[STARTED]
}
