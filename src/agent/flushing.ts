// Gets what was recorded out before the process is frozen or ends. It adds no signal listener: one
// would take away the signal's default, and keep signal-exit from ending the process.
import type { Server } from 'node:http'
import { wrapMethod } from '../instrumentation/patching/modules.js'
import { beforeServerCloses } from '../instrumentation/next/server.js'
import { observe, observers } from '../instrumentation/requests/observers.js'
import { openRequests } from '../instrumentation/requests/watch.js'
import { idleNow, moment, now } from '../platform/clock.js'
import { notice } from '../platform/notices.js'
import type { Pipeline } from './pipeline.js'

/**
 * How long an invocation or a shutdown waits for the collector. Only idle time counts, or a small
 * instance would spend it all on loading the exporters.
 */
export const FLUSH_WAIT_MS = 1000
/** The limit however busy the process is. */
export const FLUSH_LIMIT_MS = 3000
/** After a flush has run out of time, invocations do not wait for theirs for this long. */
export const UNWAITED_MS = 60_000

function tellClosing(): void {
  for (const hook of observers.closing) hook()
}

/** Resolves to whether the flush ended in time. One that did not goes on in the background. */
function flushInTime(pipeline: Pipeline, isLast: boolean): Promise<boolean> {
  const began = moment()
  return new Promise((resolve) => {
    let timer = setTimeout(check, FLUSH_WAIT_MS)
    function check(): void {
      const leftMs = Math.min(
        began.idle + FLUSH_WAIT_MS - idleNow(),
        began.at + FLUSH_LIMIT_MS - now(),
      )
      if (leftMs > 0) {
        timer = setTimeout(check, leftMs)
        return
      }
      flushNow(pipeline)
      resolve(false)
    }
    void pipeline.flush(isLast).then(() => {
      clearTimeout(timer)
      resolve(true)
    })
  })
}

/** The log and the journal are complete when this returns. An export has only been started. */
function flushNow(pipeline: Pipeline): void {
  pipeline.drain()
  void pipeline.flush()
}

function flushAfterInvocations(pipeline: Pipeline): void {
  let unwaitedUntil = 0
  async function flush(mustWait: boolean): Promise<void> {
    // Some hosts keep the response back for as long as they wait.
    if (!mustWait && now() < unwaitedUntil) return flushNow(pipeline)
    if (await flushInTime(pipeline, mustWait)) return
    unwaitedUntil = now() + UNWAITED_MS
    notice(
      `An export took over ${FLUSH_WAIT_MS / 1000} s. Whenever one does, requests do not wait for theirs for ${UNWAITED_MS / 1000} s, and data may arrive late.`,
    )
  }
  observe('Flushing after each request', {
    hosted(request, waitUntil) {
      // Nobody waits for a cron run's response, and the next chance to export may be a day away.
      waitUntil(request.windUp().then(() => flush(request.isCronRun)))
    },
  })
}

/** A custom server may never close Next.js. But it closes its HTTP server on its way out. */
function flushWhenHttpCloses(pipeline: Pipeline): void {
  const servers = new WeakSet<Server>()
  const flush = (): void => {
    tellClosing()
    void flushInTime(pipeline, true)
  }
  observe('Flushing at shutdown', {
    began({ incoming }) {
      const server = (incoming?.socket as { server?: Server } | undefined)?.server
      if (!server || servers.has(server)) return
      servers.add(server)
      // Now, since the process may not outlive its last request for long, and then for that request.
      wrapMethod(server, 'close', (close) => {
        return function (this: Server, ...args) {
          flush()
          return close.apply(this, args)
        }
      })
      server.once('close', flush)
    },
  })
}

export function startFlushing(pipeline: Pipeline): void {
  flushAfterInvocations(pipeline)
  flushWhenHttpCloses(pipeline)

  beforeServerCloses(async () => {
    // Next.js waits for the `after()` work of just these.
    const answered = openRequests().filter(
      ({ host, closedAt }) => host !== 'platform' && closedAt !== undefined,
    )
    await Promise.all(answered.map((request) => request.windUp()))
    tellClosing()
    await flushInTime(pipeline, true)
  })

  process.once('exit', () => {
    for (const request of openRequests()) {
      if (request.route || request.closedAt !== undefined) request.finish()
    }
    tellClosing()
    flushNow(pipeline)
  })
}
