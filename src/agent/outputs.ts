import type { App } from '../model/app.js'
import type { Finding } from '../model/finding.js'
import { describeFault, notice, sendNoticesTo } from '../platform/notices.js'
import { journalDir } from '../reporters/journal/place.js'
import { createLogReporter } from '../reporters/pino.js'
import type { Reporter } from '../reporters/reporter.js'
import type { CheckupOptions } from './options.js'

/** What prints findings. Notices go the same way, and are printed even where findings are not. */
export async function printingReporters(app: App, options: CheckupOptions): Promise<Reporter[]> {
  const usual = app.phase === 'dev' && !options.logger ? 'pretty' : 'json'
  const style = options.console ?? usual
  const log = createLogReporter(options.logger)
  if ((style || usual) === 'json') sendNoticesTo(log.warn)
  const logs = style === 'json' || options.logger ? [log] : []
  if (style !== 'pretty') return logs
  const { createConsoleReporter } = await import('../reporters/console.js')
  return [createConsoleReporter(app), ...logs]
}

/** Where the journal is written, unless it is off. */
export function chosenJournalDir(app: App, { journal }: CheckupOptions): string | undefined {
  const isOn = journal ?? (app.phase === 'dev' || Boolean(process.env.NEXT_CHECKUP_DIR))
  return isOn ? journalDir(app, typeof journal === 'object' ? journal.dir : undefined) : undefined
}

export function callbackReporter(onFinding: (finding: Finding) => unknown): Reporter {
  const name = 'The onFinding option'
  const complain = (error: unknown): void => notice(`${name} failed: ${describeFault(error)}`, name)
  return {
    name,
    receive(_record, findings) {
      for (const finding of findings) {
        Promise.resolve(structuredClone(finding)).then(onFinding).catch(complain)
      }
    },
  }
}
