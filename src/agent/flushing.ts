// Gets what was recorded out before the process is frozen or ends.
import { holdShutdown } from '../instrumentation/next.js'
import { observe } from '../instrumentation/observers.js'
import type { LiveRequest } from '../instrumentation/request.js'
import { openRequests } from '../instrumentation/requests.js'
import { now } from '../platform/clock.js'
import type { Pipeline } from './pipeline.js'

/** How long a shutdown waits for the collector. */
const LAST_FLUSH_MS = 3000
/** And, before that, for `after()` work. A handler that hangs must not hold up a deploy. */
const DRAIN_MS = 5000

const sleep = (ms: number): Promise<void> =>
  new Promise((resolve) => setTimeout(resolve, ms).unref())

function flushAfterRequests({ flush }: Pipeline): void {
  const finishers = new WeakMap<LiveRequest, () => void>()
  observe('Flushing after each request', {
    hosted(request, waitUntil) {
      waitUntil(new Promise<void>((resolve) => finishers.set(request, resolve)).then(flush))
    },
    finished: (request) => finishers.get(request)?.(),
  })
}

function flushOnSignal({ flush }: Pipeline, signal: NodeJS.Signals): void {
  const lastFlush = (): Promise<void> => Promise.race([flush(), sleep(LAST_FLUSH_MS)])
  async function drain(): Promise<void> {
    // Next.js lets open requests run to their end, however long that takes.
    observe('Flushing at shutdown', { finished: () => holdShutdown(lastFlush()) })
    const until = now() + DRAIN_MS
    while (openRequests() > 0 && now() < until) await sleep(10)
    await lastFlush()
  }
  // A first listener would take away the signal's default, which is to end the process.
  if (process.listenerCount(signal) > 0) process.once(signal, () => holdShutdown(drain()))
}

export function startFlushing(pipeline: Pipeline, isExporting: boolean): void {
  process.once('exit', () => {
    pipeline.drain()
    void pipeline.flush()
  })
  flushAfterRequests(pipeline)
  if (isExporting)
    for (const signal of ['SIGTERM', 'SIGINT'] as const) flushOnSignal(pipeline, signal)
}
