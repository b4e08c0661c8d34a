// Metrics and findings in the forms that OpenTelemetry's serializers take.
import { ValueType, type Attributes } from '@opentelemetry/api'
import { SeverityNumber } from '@opentelemetry/api-logs'
import { millisToHrTime } from '@opentelemetry/core'
import type { Resource } from '@opentelemetry/resources'
import type { ReadableLogRecord } from '@opentelemetry/sdk-logs'
import {
  AggregationTemporality,
  DataPointType,
  type MetricData,
  type ResourceMetrics,
} from '@opentelemetry/sdk-metrics'
import { formatLocation, type Finding } from '../../model/finding.js'
import type { Definition } from './instruments.js'
import type { Point } from './readings.js'

const SCOPE = { name: 'next-checkup' }
const SEVERITY_NUMBERS = {
  info: SeverityNumber.INFO,
  warn: SeverityNumber.WARN,
  error: SeverityNumber.ERROR,
}

export interface LoggedFinding {
  finding: Finding
  /** Milliseconds since 1970. */
  at: number
  spanId?: string
}

/** Prometheus-style backends keep the resource apart, in `target_info`, where no alert selects by it. */
const ALSO_LABELS = ['service.name', 'checkup.phase', 'deployment.environment.name']

const POINT_TYPES = {
  counter: DataPointType.SUM,
  level: DataPointType.SUM,
  gauge: DataPointType.GAUGE,
  histogram: DataPointType.HISTOGRAM,
}

function valueOf({ boundaries }: Definition, { value, counts }: Point): unknown {
  if (!boundaries) return value
  const count = counts.reduce((sum, inBucket) => sum + inBucket, 0)
  return { sum: value, count, buckets: { boundaries, counts } }
}

function metricOf(points: Point[], labels: Attributes): MetricData {
  const { definition, isDelta } = points[0]!
  const { name, description, unit, kind } = definition
  return {
    descriptor: { name, description, unit, valueType: ValueType.DOUBLE },
    aggregationTemporality: isDelta
      ? AggregationTemporality.DELTA
      : AggregationTemporality.CUMULATIVE,
    dataPointType: POINT_TYPES[kind],
    isMonotonic: kind === 'counter',
    dataPoints: points.map((point) => ({
      attributes: { ...point.attributes, ...labels },
      startTime: millisToHrTime(point.since),
      endTime: millisToHrTime(point.at),
      value: valueOf(definition, point),
    })),
  } as MetricData
}

export function metricsPayload(resource: Resource, points: Point[]): ResourceMetrics {
  const labels = Object.fromEntries(
    Object.entries(resource.attributes).filter(([key]) => ALSO_LABELS.includes(key)),
  )
  const metrics = Array.from(new Set(points.map(({ definition }) => definition)), (definition) =>
    metricOf(
      points.filter((point) => point.definition === definition),
      labels,
    ),
  )
  return { resource, scopeMetrics: [{ scope: SCOPE, metrics }] }
}

export function logPayload(
  resource: Resource,
  { finding, at, spanId }: LoggedFinding,
): ReadableLogRecord {
  const { severity, location, loop, callers, traceId } = finding
  const attributes: Attributes = {
    'checkup.id': finding.id,
    'checkup.rule': finding.rule,
    'checkup.fix': finding.fix,
    'checkup.subject': finding.subject,
    'checkup.details': finding.details?.join('\n'),
    'checkup.count': finding.count,
    'checkup.saving.ms': finding.saving?.ms,
    'checkup.saving.calls': finding.saving?.calls,
    'checkup.saving.connections': finding.saving?.connections,
    'checkup.occurrences': finding.occurrences,
    'checkup.component': finding.component,
    'checkup.operation': finding.operation,
    'checkup.package': finding.package,
    'checkup.written_out': finding.writtenOut,
    'checkup.loop.file.path': loop?.file,
    'checkup.loop.line.number': loop?.line,
    'checkup.loop.column.number': loop?.column,
    'checkup.callers': callers
      ?.map((caller) =>
        caller.name ? `${caller.name} (${formatLocation(caller)})` : formatLocation(caller),
      )
      .join('\n'),
    'http.request.method': finding.method,
    'http.route': finding.route,
    'code.file.path': location?.file,
    'code.line.number': location?.line,
    'code.column.number': location?.column,
  }
  return {
    hrTime: millisToHrTime(at),
    hrTimeObserved: millisToHrTime(at),
    eventName: 'checkup.finding',
    severityText: severity.toUpperCase(),
    severityNumber: SEVERITY_NUMBERS[severity],
    body: finding.message,
    attributes: Object.fromEntries(
      Object.entries(attributes).filter(([, value]) => value !== undefined && value !== ''),
    ),
    droppedAttributesCount: 0,
    spanContext: traceId && spanId ? { traceId, spanId, traceFlags: 1 } : undefined,
    resource,
    instrumentationScope: SCOPE,
  }
}
