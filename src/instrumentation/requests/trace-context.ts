// Reads the app's tracer where every copy of @opentelemetry/api keeps it, so that an app that does
// not trace never loads that package.
import type { Context, Span } from '@opentelemetry/api'

interface Registered {
  trace?: unknown
  context?: { active(): Context }
}

const API = Symbol.for('opentelemetry.js.api.1')
const SPAN = Symbol.for('OpenTelemetry Context Key SPAN')
const shared = globalThis as { [API]?: Registered }

export function hasTracer(): boolean {
  return Boolean(shared[API]?.trace)
}

/** The active span, if its trace is kept. */
export function activeSpan(): { traceId: string; spanId: string } | undefined {
  const span = (shared[API]?.context?.active().getValue(SPAN) as Span | undefined)?.spanContext()
  return span && span.traceFlags & 1 ? span : undefined
}
