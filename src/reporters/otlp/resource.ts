import {
  defaultResource,
  detectResources,
  envDetector,
  resourceFromAttributes,
  type Resource,
} from '@opentelemetry/resources'
import type { App } from '../../model/app.js'
import { decodeText } from '../../model/decode.js'
import { fs, path } from '../../platform/builtins.js'
import type { Destination, OtlpSettings, Signal } from './settings.js'

/** Shorter than the exporters' own, since a serverless instance is kept up and billed meanwhile. */
const TIMEOUT_MS = 5000

function packageName({ dir }: App): string | undefined {
  try {
    return (
      JSON.parse(decodeText(fs.readFileSync(path.join(dir, 'package.json')))) as { name?: string }
    ).name
  } catch {
    return undefined
  }
}

export function resourceOf(app: App, { serviceName, resourceAttributes }: OtlpSettings): Resource {
  const own = {
    'service.name': packageName(app) ?? 'next-app',
    // Cumulative values of two processes must never share a series.
    'service.instance.id': `${Math.round(performance.timeOrigin * 1000).toString(36)}-${process.pid}`,
    'checkup.phase': app.phase,
  }
  return defaultResource()
    .merge(resourceFromAttributes(own))
    .merge(detectResources({ detectors: [envDetector] }))
    .merge(
      resourceFromAttributes({
        ...resourceAttributes,
        ...(serviceName && { 'service.name': serviceName }),
      }),
    )
}

/** What an exporter's constructor takes. Whatever is left out, it reads from the environment. */
export function exporterConfig(
  { headers, compression }: OtlpSettings,
  { url }: Destination,
  signal: Signal,
): object {
  const hasTimeout =
    process.env.OTEL_EXPORTER_OTLP_TIMEOUT ??
    process.env[`OTEL_EXPORTER_OTLP_${signal.toUpperCase()}_TIMEOUT`]
  return { url, headers, compression, timeoutMillis: hasTimeout ? undefined : TIMEOUT_MS }
}
