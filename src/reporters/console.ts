import type { App } from '../model/app.js'
import { quotableFiles } from '../quoting/quote.js'
import { isEvent, type Reporter } from './reporter.js'
import { paintFor, renderFinding } from './terminal.js'

/** Prints each new finding, and every event, for a person to read. */
export function createConsoleReporter(
  app: App,
  stream: { isTTY?: boolean; write(text: string): unknown } = process.stderr,
): Reporter {
  const paint = paintFor(stream)
  return {
    name: 'The console',
    receive(record, findings) {
      for (const finding of findings) {
        if (finding.occurrences > 1 && !isEvent(finding, record)) continue
        const sourceOf = quotableFiles(app.dir, { unmasked: app.phase === 'dev' })
        const source = sourceOf(finding.location?.file)
        stream.write(`\n${renderFinding(finding, paint, source)}\n`)
      }
    },
  }
}
