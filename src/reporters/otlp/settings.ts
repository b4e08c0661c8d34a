// Where and how to export: the option, or else OpenTelemetry's standard variables.
import {
  choice,
  expecting,
  mapOf,
  numberIn,
  objectOf,
  text,
  type Check,
} from '../../validation/checks.js'
import { credentialsFor, type Credentials } from './credentials.js'
import { environmentOf, type Environment } from './environment.js'
import { endpointIn, SIGNALS, variableFor, type Signal } from './variables.js'

export type Protocol = 'http/protobuf' | 'http/json'

export interface OtlpOptions {
  /** The collector's base URL, to which `/v1/metrics` and so on are added. */
  endpoint?: string
  /** Whole URLs, each for one signal. */
  metricsEndpoint?: string
  logsEndpoint?: string
  tracesEndpoint?: string
  /** For the endpoints of this option; if it names none, for those of the environment. */
  headers?: Record<string, string>
  /** Default: `'http/protobuf'`. */
  protocol?: Protocol
  compression?: 'gzip' | 'none'
  /** Whether counters and histograms are totals or changes. Default: `'cumulative'`. */
  temporality?: 'cumulative' | 'delta' | 'lowmemory'
  serviceName?: string
  resourceAttributes?: Record<string, string>
  /** How often metrics are sent. Default: 60,000. */
  intervalMs?: number
}

export interface Destination extends Credentials {
  url: string
  protocol: Protocol
  isCompressed: boolean
  timeoutMs: number
}

export interface OtlpSettings extends Pick<OtlpOptions, 'serviceName' | 'resourceAttributes'> {
  destinations: Partial<Record<Signal, Destination>>
  intervalMs: number
  isDelta: boolean
  environment?: Environment
}

const PROTOCOLS = ['http/protobuf', 'http/json'] as const
const COMPRESSIONS = ['none', 'gzip'] as const
const TEMPORALITIES = ['cumulative', 'delta', 'lowmemory'] as const
/** Half of OpenTelemetry's default, since a build waits this long for a collector that hangs. */
const TIMEOUT_MS = 5000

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
  compression: choice(...COMPRESSIONS),
  temporality: choice(...TEMPORALITIES),
  serviceName: text,
  resourceAttributes: mapOf(text),
  intervalMs: numberIn(100, 86_400_000),
})

type Complain = (problem: string) => void

/** The first choice is the default. */
function chosenIn(
  env: NodeJS.ProcessEnv,
  name: string,
  choices: readonly string[],
  complain: Complain,
): string | undefined {
  const value = env[name]?.trim().toLowerCase()
  if (value && choices.includes(value)) return value
  if (value) complain(`${name} must be one of ${choices.join(', ')}. It is ignored.`)
  return choices[0]
}

function timeoutIn(env: NodeJS.ProcessEnv, name: string, complain: Complain): number {
  const ms = Number(env[name]?.trim() || TIMEOUT_MS)
  if (ms > 0 && ms < Infinity) return ms
  complain(`${name} must be a number of milliseconds above 0. It is ignored.`)
  return TIMEOUT_MS
}

function destinationOf(
  signal: Signal,
  options: OtlpOptions,
  env: NodeJS.ProcessEnv,
  complain: Complain,
): Destination | undefined {
  const variable = (name: string): string => variableFor(env, signal, name)
  const below = (base: string | undefined): string | undefined =>
    base && `${base.replace(/\/+$/, '')}/v1/${signal}`
  const name = variable('ENDPOINT')
  const given = endpointIn(env, signal)
  const target =
    options[`${signal}Endpoint`] ??
    below(options.endpoint) ??
    (name === 'OTEL_EXPORTER_OTLP_ENDPOINT' ? below(given) : given)
  if (!target || env[`OTEL_${signal.toUpperCase()}_EXPORTER`]?.trim() === 'none') return undefined
  if (!isUrl(target)) {
    complain(`${name} must be an http or https URL. Nothing is sent to it.`)
    return undefined
  }

  const asked = options.protocol ?? (env[variable('PROTOCOL')]?.trim() || PROTOCOLS[0])
  const protocol = PROTOCOLS.find((known) => known === asked)
  if (!protocol) {
    complain(
      `${variable('PROTOCOL')} must be ${PROTOCOLS.join(' or ')}. Set the otlp option's protocol and endpoint to export beside it.`,
    )
    return undefined
  }
  const compression =
    options.compression ?? chosenIn(env, variable('COMPRESSION'), COMPRESSIONS, complain)
  return {
    url: target,
    protocol,
    isCompressed: compression === 'gzip',
    timeoutMs: timeoutIn(env, variable('TIMEOUT'), complain),
    ...credentialsFor(target, signal, options, env, complain),
  }
}

/** `undefined` when nothing is to be exported. */
export function otlpSettings(
  options: OtlpOptions | false = {},
  env: NodeJS.ProcessEnv,
  complain: Complain,
): OtlpSettings | undefined {
  if (options === false || env.OTEL_SDK_DISABLED?.trim().toLowerCase() === 'true') return undefined
  const destinations: OtlpSettings['destinations'] = {}
  for (const signal of SIGNALS) {
    const destination = destinationOf(signal, options, env, complain)
    if (destination) destinations[signal] = destination
  }
  if (Object.keys(destinations).length === 0) return undefined
  const temporality =
    options.temporality ??
    chosenIn(env, 'OTEL_EXPORTER_OTLP_METRICS_TEMPORALITY_PREFERENCE', TEMPORALITIES, complain)
  return {
    destinations,
    serviceName: options.serviceName,
    resourceAttributes: options.resourceAttributes,
    intervalMs:
      options.intervalMs ?? Math.max(100, Number(env.OTEL_METRIC_EXPORT_INTERVAL) || 60_000),
    // `lowmemory` differs from `delta` only for observable counters, and there are none here.
    isDelta: temporality !== 'cumulative',
    environment: environmentOf(env),
  }
}
