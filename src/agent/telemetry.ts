import type { App } from '../model/app.js'
import type { Fields } from '../model/checks.js'
import type { Reporter } from '../reporters/reporter.js'
import type { Agent } from './agent.js'

export interface TelemetryOptions {}

export const telemetryFields: Fields<TelemetryOptions> = {}

export function telemetryReporters(_app: App, _options: TelemetryOptions): Reporter[] {
  return []
}

export async function startTelemetry(_agent: Agent, _options: TelemetryOptions): Promise<void> {}
