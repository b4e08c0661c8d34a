// Metrics and findings in the forms that OpenTelemetry's exporters take.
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
import type { Finding } from '../../model/finding.js'
import type { Instrument, Series } from './instruments.js'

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

function metricOf({ definition, series }: Instrument, at: number): MetricData {
  const { name, description, unit, kind, boundaries } = definition
  const point = ({ attributes, since, value, counts }: Series, time: number) => ({
    attributes,
    startTime: millisToHrTime(since - 1000),
    endTime: millisToHrTime(time),
    value: boundaries
      ? {
          sum: value,
          count: counts.reduce((sum, count) => sum + count, 0),
          buckets: { boundaries, counts: [...counts] },
        }
      : value,
  })
  // `increase()` needs two samples. Without a zero before it, an instance's only event counts as none.
  const zero = (one: Series) =>
    point({ ...one, value: 0, counts: one.counts.map(() => 0) }, one.since - 1000)
  const grows = kind === 'counter' || kind === 'histogram'
  const types = {
    counter: DataPointType.SUM,
    level: DataPointType.SUM,
    gauge: DataPointType.GAUGE,
    histogram: DataPointType.HISTOGRAM,
  }
  return {
    descriptor: { name, description, unit, valueType: ValueType.DOUBLE },
    aggregationTemporality: AggregationTemporality.CUMULATIVE,
    dataPointType: types[kind],
    isMonotonic: kind === 'counter',
    dataPoints: [...series.values()].flatMap((one) =>
      grows && !one.isKnown ? [zero(one), point(one, at)] : [point(one, at)],
    ),
  } as MetricData
}

export function metricsPayload(
  resource: Resource,
  instruments: Instrument[],
  at: number,
): ResourceMetrics {
  const metrics = instruments
    .filter(({ series }) => series.size > 0)
    .map((instrument) => metricOf(instrument, at))
  return { resource, scopeMetrics: [{ scope: SCOPE, metrics }] }
}

export function logPayload(
  resource: Resource,
  { finding, at, spanId }: LoggedFinding,
): ReadableLogRecord {
  const { severity, location, traceId } = finding
  const attributes: Attributes = {
    'checkup.rule': finding.rule,
    'checkup.fix': finding.fix,
    'checkup.subject': finding.subject,
    'checkup.details': finding.details?.join('\n'),
    'checkup.count': finding.count,
    'checkup.occurrences': finding.occurrences,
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
