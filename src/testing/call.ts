import { builtinModules } from 'node:module'
import { join } from 'node:path'
import { createPipeline } from '../agent/pipeline.js'
import { createIgnoreTest } from '../agent/ignoring.js'
import { detectionFields, type DetectionOptions } from '../agent/rule-settings.js'
import { alwaysLookInFull } from '../instrumentation/calls/sampling.js'
import { watchDrivers } from '../instrumentation/drivers/index.js'
import { createLocator } from '../instrumentation/call-sites/locator.js'
import { LiveRequest } from '../instrumentation/requests/live-request.js'
import { scopes } from '../instrumentation/requests/scope.js'
import type { App } from '../model/app.js'
import { objectOf } from '../validation/checks.js'
import type { Finding } from '../model/finding.js'
import type { RequestRecord } from '../model/request.js'
import { toMeasurement, type Measurement } from './measurement.js'
import { originalFrame } from './runner-maps.js'

const checkOptions = objectOf<DetectionOptions>(detectionFields)

// On import, so that a client that the test file builds at its top is met too.
watchDrivers()
alwaysLookInFull()

function findingsIn(record: RequestRecord, app: App, options: DetectionOptions): Finding[] {
  const findings: Finding[] = []
  const pipeline = createPipeline({
    rules: options.rules,
    isIgnored: createIgnoreTest(options.ignore),
    locator: createLocator(app, { remap: originalFrame }),
    reporters: [{ name: 'The test', receive: (_record, found) => void findings.push(...found) }],
  })
  pipeline.emit(record)
  pipeline.drain()
  return findings
}

/**
 * Runs `work` and measures the queries that it causes, also those that it starts and does not await.
 * Calls that run at the same time do not mix. It takes the agent's `rules` and `ignore` options.
 *
 * @example
 * const call = await measureCall(() => loadOrders())
 * assertAtMostQueries(call, 2)
 */
export async function measureCall<Result>(
  work: () => Result,
  options: DetectionOptions = {},
): Promise<Measurement & { result: Awaited<Result> }> {
  // Node's own arrays are foreign in a sandbox, whose loader would keep every driver from the hooks.
  if (!(builtinModules instanceof Array)) {
    throw new Error(
      "measureCall() cannot see queries in a runner that loads modules into a VM sandbox, as Jest and vitest's vm pools do. Use measureRequest(), or vitest's default pool.",
    )
  }
  checkOptions(options, '', (problem) => {
    throw new TypeError(problem.replace(' It is ignored.', ''))
  })

  let request!: LiveRequest
  const finished = new Promise<RequestRecord>((resolve) => {
    request = new LiveRequest((_request, record) => resolve(record))
  })
  request.route = { pattern: '(call)', kind: 'call' }
  let result: Awaited<Result>
  try {
    // An ORM's query runs only once it is awaited, which has to happen inside the scope.
    result = await scopes.run({ request }, async () => await work())
  } finally {
    request.close()
  }
  const record = await finished
  const app: App = { phase: 'dev', dir: process.cwd(), distDir: join(process.cwd(), '.next') }
  return { ...toMeasurement(record, findingsIn(record, app, options), app.dir), result }
}
