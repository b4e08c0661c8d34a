// OpenTelemetry's exporter variables, of which each has a general form and one for each signal.

export const SIGNALS = ['metrics', 'logs', 'traces'] as const

export type Signal = (typeof SIGNALS)[number]

export const generalVariable = (name: string): string => `OTEL_EXPORTER_OTLP_${name}`

export const ownVariable = (signal: Signal, name: string): string =>
  generalVariable(`${signal.toUpperCase()}_${name}`)

/** The name of the variable that counts for `signal`: its own if that is set. */
export function variableFor(env: NodeJS.ProcessEnv, signal: Signal, name: string): string {
  const own = ownVariable(signal, name)
  return env[own]?.trim() ? own : generalVariable(name)
}

export function endpointIn(env: NodeJS.ProcessEnv, signal: Signal): string | undefined {
  return env[variableFor(env, signal, 'ENDPOINT')]?.trim() || undefined
}
