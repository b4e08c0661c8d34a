// The official exporters. This file is loaded only when there is something to send.
import { context, ROOT_CONTEXT } from '@opentelemetry/api'
import { suppressTracing, type ExportResult } from '@opentelemetry/core'
import { OTLPLogExporter as JsonLogs } from '@opentelemetry/exporter-logs-otlp-http'
import { OTLPLogExporter as ProtobufLogs } from '@opentelemetry/exporter-logs-otlp-proto'
import { OTLPMetricExporter as JsonMetrics } from '@opentelemetry/exporter-metrics-otlp-http'
import { OTLPMetricExporter as ProtobufMetrics } from '@opentelemetry/exporter-metrics-otlp-proto'
import type { App } from '../../model/app.js'
import { cadenceOf } from '../../model/schedule.js'
import { epochOf, now } from '../../platform/clock.js'
import type { Instrument } from './instruments.js'
import { logPayload, metricsPayload, type LoggedFinding } from './payloads.js'
import { exporterConfig, resourceOf } from './resource.js'
import type { OtlpSettings } from './settings.js'

const MAX_SCHEDULES = 200

/** Why an export failed. */
export interface Refusal {
  cause: string
  /** The collector will never take this payload. */
  isFinal: boolean
}

export interface Exporters {
  sendMetrics(instruments: Instrument[]): Promise<Refusal | undefined>
  sendLogs(findings: LoggedFinding[]): Promise<Refusal | undefined>
  longestGapMsOf(schedule: string): number
}

interface Exporter<Payload> {
  export(payload: Payload, done: (result: ExportResult) => void): void
}

/** The error's own message may quote the collector's answer. */
function refusalOf(error: Error | undefined, status: number | undefined): Refusal {
  const { code } = (error ?? {}) as { code?: unknown }
  if (typeof code === 'number')
    return { cause: `it answered ${code}`, isFinal: code === 400 || code === 413 }
  if (typeof code === 'string') return { cause: code, isFinal: false }
  return { cause: status ? `it answered ${status}` : 'it did not answer in time', isFinal: false }
}

function send<Payload>(
  exporter: Exporter<Payload>,
  url: string,
  payload: Payload,
): Promise<Refusal | undefined> {
  // The exporters do not tell which status made them retry.
  const { subscribe, unsubscribe } = process.getBuiltinModule('node:diagnostics_channel')
  const { pathname, search } = new URL(url)
  let status: number | undefined
  const listen = (message: unknown): void => {
    const { request, response } = message as {
      request: { path: string }
      response: { statusCode: number }
    }
    if (request.path === pathname + search) status = response.statusCode
  }
  subscribe('http.client.response.finish', listen)
  return new Promise<ExportResult>((done) =>
    context.with(suppressTracing(ROOT_CONTEXT), () => exporter.export(payload, done)),
  )
    .then(({ code, error }) => (code === 0 ? undefined : refusalOf(error, status)))
    .finally(() => unsubscribe('http.client.response.finish', listen))
}

export function createExporters(app: App, settings: OtlpSettings): Exporters {
  const resource = resourceOf(app, settings)
  const { metrics, logs } = settings.destinations
  const toMetrics =
    metrics &&
    new (metrics.protocol === 'http/json' ? JsonMetrics : ProtobufMetrics)(
      exporterConfig(settings, metrics, 'metrics'),
    )
  const toLogs =
    logs &&
    new (logs.protocol === 'http/json' ? JsonLogs : ProtobufLogs)(
      exporterConfig(settings, logs, 'logs'),
    )
  const gaps = new Map<string, number>()

  return {
    async sendMetrics(instruments) {
      const sent = instruments.flatMap(({ series }) => [...series.values()])
      if (!toMetrics || sent.length === 0) return undefined
      const refusal = await send(
        toMetrics,
        metrics.url,
        metricsPayload(resource, instruments, epochOf(now())),
      )
      if (!refusal || refusal.isFinal) for (const series of sent) series.isKnown = true
      return refusal
    },
    async sendLogs(findings) {
      if (!toLogs || findings.length === 0) return undefined
      return send(
        toLogs,
        logs.url,
        findings.map((finding) => logPayload(resource, finding)),
      )
    },
    longestGapMsOf(schedule) {
      if (!gaps.has(schedule) && gaps.size < MAX_SCHEDULES)
        gaps.set(schedule, cadenceOf(schedule)?.longestGapMs ?? Infinity)
      return gaps.get(schedule) ?? Infinity
    },
  }
}
