// Where and how to export: the option, or else OpenTelemetry's standard variables.
import {
  choice,
  expecting,
  mapOf,
  numberIn,
  objectOf,
  text,
  type Check,
} from '../../model/checks.js'

export type Signal = 'metrics' | 'logs' | 'traces'
export type Protocol = 'http/protobuf' | 'http/json'

export interface OtlpOptions {
  /** The collector's base URL, to which `/v1/metrics` and so on are added. */
  endpoint?: string
  /** Whole URLs, each for one signal. */
  metricsEndpoint?: string
  logsEndpoint?: string
  tracesEndpoint?: string
  headers?: Record<string, string>
  /** Default: `'http/protobuf'`. */
  protocol?: Protocol
  compression?: 'gzip' | 'none'
  serviceName?: string
  resourceAttributes?: Record<string, string>
  /** How often metrics are sent. Default: 60,000. */
  intervalMs?: number
}

export interface Destination {
  url: string
  protocol: Protocol
}

export interface OtlpSettings extends OtlpOptions {
  destinations: Partial<Record<Signal, Destination>>
  intervalMs: number
}

const SIGNALS = ['metrics', 'logs', 'traces'] as const
const PROTOCOLS = ['http/protobuf', 'http/json'] as const

const isUrl = (value: unknown): boolean =>
  typeof value === 'string' && /^https?:$/.test(URL.parse(value)?.protocol ?? '')
const url = expecting<string>('an http or https URL', isUrl)

export const otlpOption: Check<OtlpOptions> = objectOf<OtlpOptions>({
  endpoint: url,
  metricsEndpoint: url,
  logsEndpoint: url,
  tracesEndpoint: url,
  headers: mapOf(text),
  protocol: choice(...PROTOCOLS),
  compression: choice('gzip', 'none'),
  serviceName: text,
  resourceAttributes: mapOf(text),
  intervalMs: numberIn(100, 86_400_000),
})

/** `undefined` when nothing is to be exported. The exporters read the other variables themselves. */
export function otlpSettings(
  options: OtlpOptions | false = {},
  env: NodeJS.ProcessEnv,
  complain: (problem: string) => void,
): OtlpSettings | undefined {
  if (options === false || env.OTEL_SDK_DISABLED?.trim().toLowerCase() === 'true') return undefined
  const destinations: OtlpSettings['destinations'] = {}
  for (const signal of SIGNALS) {
    const variable = (name: string): string => {
      const own = `OTEL_EXPORTER_OTLP_${signal.toUpperCase()}_${name}`
      return env[own]?.trim() ? own : `OTEL_EXPORTER_OTLP_${name}`
    }
    const below = (base: string | undefined): string | undefined =>
      base && `${base.replace(/\/+$/, '')}/v1/${signal}`
    const name = variable('ENDPOINT')
    const given = env[name]?.trim()
    const target =
      options[`${signal}Endpoint`] ??
      below(options.endpoint) ??
      (name === 'OTEL_EXPORTER_OTLP_ENDPOINT' ? below(given) : given)
    if (!target || env[`OTEL_${signal.toUpperCase()}_EXPORTER`]?.trim() === 'none') continue

    const asked = options.protocol ?? (env[variable('PROTOCOL')]?.trim() || PROTOCOLS[0])
    const protocol = PROTOCOLS.find((known) => known === asked)
    if (!isUrl(target)) complain(`${name} must be an http or https URL. Nothing is sent to it.`)
    else if (!protocol)
      complain(
        `${variable('PROTOCOL')} must be ${PROTOCOLS.join(' or ')}. Set the otlp option's protocol and endpoint to export beside it.`,
      )
    else destinations[signal] = { url: target, protocol }
  }
  if (Object.keys(destinations).length === 0) return undefined
  const intervalMs =
    options.intervalMs ?? Math.max(100, Number(env.OTEL_METRIC_EXPORT_INTERVAL) || 60_000)
  return { ...options, destinations, intervalMs }
}
