// Reads a build's records from standard input, and exports them.
import { json } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { epochOf, now } from '../platform/clock.js'
import { createOtlpReporter } from '../reporters/otlp/reporter.js'
import type { BuildExport } from './export.js'

/** A build has no later export, so it waits for the retries that are due this soon. */
const RETRY_FOR_MS = 4000

const { app, settings, deliveries } = (await json(process.stdin)) as BuildExport
const reporter = createOtlpReporter(app, settings, () => [])
for (const { record, findings } of deliveries) reporter.receive(record, findings)

// The export's own sockets and timers keep no process alive.
const alive = setInterval(() => {}, RETRY_FOR_MS)
const until = epochOf(now()) + RETRY_FOR_MS
for (let due = 0; due < until; due = Math.min(...reporter.retryTimes())) {
  await sleep(Math.max(0, due - epochOf(now())))
  await reporter.flush()
}
clearInterval(alive)
