import type { App } from '../model/app.js'
import type { Finding } from '../model/finding.js'
import { describeFault, notice, sendNoticesTo } from '../platform/notices.js'
import { createConsoleReporter } from '../reporters/console.js'
import { journalDir } from '../reporters/journal/place.js'
import { createLogReporter } from '../reporters/pino.js'
import type { Reporter } from '../reporters/reporter.js'
import type { CheckupOptions } from './options.js'

/** What prints findings. Notices go the same way, and are printed even where findings are not. */
export function printingReporters(app: App, options: CheckupOptions): Reporter[] {
  const usual = app.phase === 'dev' && !options.logger ? 'pretty' : 'json'
  const style = options.console ?? usual
  const log = createLogReporter(options.logger)
  if ((style || usual) === 'json') sendNoticesTo(log.warn)
  if (style === 'pretty') return [createConsoleReporter(app.dir), ...(options.logger ? [log] : [])]
  return style === 'json' || options.logger ? [log] : []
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
