// For `traces: true`. It is loaded from node_modules, unless the app imports `next-checkup/traces`.
import { OTLPTraceExporter as JsonTraces } from '@opentelemetry/exporter-trace-otlp-http'
import { OTLPTraceExporter as ProtobufTraces } from '@opentelemetry/exporter-trace-otlp-proto'
import { PgInstrumentation } from '@opentelemetry/instrumentation-pg'
import { NodeSDK, tracing } from '@opentelemetry/sdk-node'
import type { App } from '../../model/app.js'
import { exporterConfig, resourceOf } from './resource.js'
import type { Destination, OtlpSettings } from './settings.js'
import { withoutValues } from './spans.js'

/** Returns what flushes the spans. */
export function startTracer(
  app: App,
  settings: OtlpSettings,
  destination: Destination,
): () => Promise<void> {
  const Exporter = destination.protocol === 'http/json' ? JsonTraces : ProtobufTraces
  const exporter = new Exporter(exporterConfig(settings, destination, 'traces'))
  const processor = new tracing.BatchSpanProcessor({
    export: (spans, done) => exporter.export(spans.map(withoutValues), done),
    shutdown: () => exporter.shutdown(),
  })
  new NodeSDK({
    resource: resourceOf(app, settings),
    autoDetectResources: false,
    spanProcessors: [processor],
    // Left out, these would be made from the environment and become the app's global providers.
    metricReaders: [],
    logRecordProcessors: [],
    instrumentations: [new PgInstrumentation({ requireParentSpan: true })],
  }).start()
  return () => processor.forceFlush()
}
