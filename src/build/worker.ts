// The agent inside a build worker. It only records; the main process checks and reports.
import { alwaysLookInFull } from '../instrumentation/calls/sampling.js'
import { watchConstructions } from '../instrumentation/constructions/index.js'
import { watchDrivers } from '../instrumentation/drivers/index.js'
import { describeFailure } from '../instrumentation/requests/failures.js'
import { createLocator } from '../instrumentation/call-sites/locator.js'
import { outsideRender } from '../instrumentation/next/server.js'
import { watchRequests } from '../instrumentation/requests/watch.js'
import type { App } from '../model/app.js'
import type { Emit } from '../model/record.js'
import { guarded } from '../platform/notices.js'
import { recordBailouts } from './bailouts.js'
import { createWorkerLog } from './worker-log.js'

export interface WorkerSettings {
  app: App
  folder: string
}

const FAILED_PAGE = /^Error occurred prerendering page "(.*)"\./
const NO_BOUNDARY = /useSearchParams\(\) should be wrapped in a suspense boundary/

/** A worker tells of a failed page only by printing: a line with its path, and then the error. */
function watchFailures(emit: Emit): void {
  let failed: string | undefined
  let lackedBoundary = false
  const report = (error: unknown): void => {
    if (failed === undefined) return
    const failure = describeFailure('prerender', failed, error)
    emit(!error && lackedBoundary ? { ...failure, cause: 'search-params' } : failure)
    failed = undefined
  }
  const read = guarded('Following failed pages', (...args: unknown[]) => {
    const text = args.filter((arg) => typeof arg === 'string').join(' ')
    lackedBoundary ||= NO_BOUNDARY.test(text)
    const page = FAILED_PAGE.exec(text)?.[1]
    if (page === undefined) return report(args[0])
    failed = page
    // Next.js prints no error when it was its own signal to stop.
    queueMicrotask(() => report(undefined))
  })
  const print = console.error
  console.error = function error(...args: unknown[]) {
    read(...args)
    print.apply(this, args)
  }
}

export function watchWorker({ app, folder }: WorkerSettings): void {
  const write = guarded("Recording a build worker's work", createWorkerLog(folder))
  const emit: Emit = (record) => outsideRender(() => write(record))
  alwaysLookInFull()
  watchRequests('build', emit)
  watchDrivers(emit)
  const locator = createLocator(app)
  watchConstructions(app, locator, emit)
  recordBailouts(app, locator)
  watchFailures(emit)
}
