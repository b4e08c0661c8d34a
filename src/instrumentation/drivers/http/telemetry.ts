// A tracer may export while a request runs, and in its scope. That is not the request's work.
import type { Outgoing } from './exchange.js'

const OTLP_PATH = /\/v1\/(traces|metrics|logs)$/
const PATH = new RegExp(
  [
    String.raw`/api/\d+/(envelope|store)/$`, // Sentry
    String.raw`^/(v0\.\d/(traces|stats|pipeline_stats|config)$|(telemetry/proxy|evp_proxy|profiling/v1)/)`, // Datadog's agent
    '^/agent_listener/', // New Relic
    '^/intake/v2/events$', // Elastic
    '^/api/v2/spans$', // Zipkin
    '/loki/api/v1/push$',
    '^/services/collector', // Splunk
    '^/v1/datasets/[^/]+/ingest$', // Axiom
    '^/2018-06-01/runtime/', // Lambda's own way to respond
  ].join('|'),
)
const HOST =
  /intake\b.*\.(datadoghq|ddog-gov)\.\w+$|^(trace|metric|log)-api\..*newrelic\.com$|\.(logtail|betterstackdata|bugsnag)\.com$|^api\.(rollbar\.com|honeycomb\.io)$/
const AGENT = /^(next-checkup|OTel-OTLP-Exporter)/

export function isTelemetry({ method, url, header }: Outgoing): boolean {
  if (OTLP_PATH.test(url.pathname)) return true
  if (method === 'GET') return false
  return (
    PATH.test(url.pathname) || HOST.test(url.hostname) || AGENT.test(header('user-agent') ?? '')
  )
}
