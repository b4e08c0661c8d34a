// Reads a build's records from standard input, and exports them.
import { json } from 'node:stream/consumers'
import { createOtlpReporter } from '../reporters/otlp/reporter.js'
import type { BuildExport } from './export.js'

const { app, settings, deliveries } = (await json(process.stdin)) as BuildExport
const reporter = createOtlpReporter(app, settings, () => [])
for (const { record, findings } of deliveries) reporter.receive(record, findings)
await reporter.flush?.()
