import type { Severity } from '../model/finding.js'
import { describeFault } from '../platform/notices.js'
import { isLogged, type Reporter } from './reporter.js'

/** The part of a pino logger that is used. */
export type Logger = Record<Severity, (fields: object, message: string) => void>

export interface LogReporter extends Reporter {
  warn(text: string): void
}

async function loadLogger(): Promise<Logger> {
  const { default: pino } = await import('pino')
  // Through `process.stdout`, because serverless hosts collect logs by patching it.
  const logger: Logger = pino({ name: 'next-checkup' }, process.stdout)
  return logger
}

/** Logs a finding as JSON at its 1st, 10th, 100th… sighting. pino loads when it is first needed. */
export function createLogReporter(own?: Logger): LogReporter {
  let loading: Promise<Logger> | undefined
  let written: Promise<void> | undefined

  function log(level: Severity, fields: object, message: string): void {
    if (own) return own[level](fields, message)
    written = (loading ??= loadLogger())
      .then((logger) => logger[level](fields, message))
      .catch((error: unknown) => console.warn(`next-checkup: ${message} (${describeFault(error)})`))
  }

  return {
    name: own ? 'The logger option' : 'The JSON log',
    receive(_record, findings) {
      for (const { message, ...fields } of findings) {
        if (isLogged(fields)) log(fields.severity, fields, message)
      }
    },
    warn: (text) => log('warn', { notice: true }, text),
    flush: () => written,
  }
}
