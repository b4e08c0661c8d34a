// OpenTelemetry's serializers for metrics and logs. The build makes one file of this and all that
// it imports, so nothing in it may keep state that the rest of the agent shares.
import {
  JsonLogsSerializer,
  JsonMetricsSerializer,
  ProtobufLogsSerializer,
  ProtobufMetricsSerializer,
} from '@opentelemetry/otlp-transformer'
import type { App } from '../../model/app.js'
import { logPayload, metricsPayload, type LoggedFinding } from './payloads.js'
import type { Point } from './readings.js'
import { resourceOf } from './resource.js'
import type { Codec } from './sender.js'
import type { OtlpSettings, Protocol } from './settings.js'

export function metricsCodec(app: App, settings: OtlpSettings, protocol: Protocol): Codec<Point> {
  const resource = resourceOf(app, settings)
  const serializer = protocol === 'http/json' ? JsonMetricsSerializer : ProtobufMetricsSerializer
  return {
    encode: (points) => serializer.serializeRequest(metricsPayload(resource, points)),
    decode: serializer.deserializeResponse,
  }
}

export function logsCodec(
  app: App,
  settings: OtlpSettings,
  protocol: Protocol,
): Codec<LoggedFinding> {
  const resource = resourceOf(app, settings)
  const serializer = protocol === 'http/json' ? JsonLogsSerializer : ProtobufLogsSerializer
  return {
    encode: (findings) =>
      serializer.serializeRequest(findings.map((finding) => logPayload(resource, finding))),
    decode: serializer.deserializeResponse,
  }
}
