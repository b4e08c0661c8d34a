import type { App } from '../model/app.js'
import { formatLocation, placeOf, type Finding } from '../model/finding.js'
import { isClosed } from '../model/recheck.js'
import { quotableFiles } from '../quoting/quote.js'
import { groupsOf, viewOf } from '../text/finding-view.js'
import { isEvent, type Reporter } from './reporter.js'
import { paintFor, renderFinding, renderFixed, renderReminder } from './terminal.js'

/** Findings that are remembered. The oldest is forgotten, and would be printed in full again. */
const MAX_REMEMBERED = 2000
/** Lines that one finding is shown at between two edits. */
const MAX_PLACES = 8

interface Printed {
  verdict: string
  /** Since the last edit. A finding that alternates between two lines is told once at each. */
  places: string[]
}

/** A fix may name lines, and a line that only moved is no change. */
function verdictOf({ count, severity, fix }: Finding): string {
  return [count, severity, fix.replace(/:\d+/g, '')].join()
}

/**
 * Prints each new finding, and every event, for a person to read. What an edit left as it was gets
 * one line.
 */
export function createConsoleReporter(
  app: App,
  stream: { isTTY?: boolean; write(text: string): unknown } = process.stderr,
): Reporter {
  const paint = paintFor(stream)
  const isDev = app.phase === 'dev'
  const printed = new Map<string, Printed>()

  /** What there is to tell of a sighting, which from then on counts as told. */
  function takeNews(finding: Finding): 'changed' | 'unchanged' | undefined {
    const { id } = finding
    const earlier = printed.get(id)
    const at = placeOf(finding)
    const place = at ? formatLocation(at) : ''
    const places = finding.occurrences === 1 ? [] : earlier?.places
    if (!places || places.includes(place) || places.length >= MAX_PLACES) return undefined
    // Just after an edit, a request may still run the old code. Its line must not be the last word.
    if (places.length > 0 && !isDev) return undefined

    const verdict = verdictOf(finding)
    printed.delete(id)
    printed.set(id, { verdict, places: [...places, place] })
    if (printed.size > MAX_REMEMBERED) printed.delete(printed.keys().next().value!)
    return verdict === earlier?.verdict ? 'unchanged' : 'changed'
  }

  return {
    name: 'The console',
    receive(record, findings) {
      if (record.type === 'recheck') {
        for (const { id } of record.results.filter(isClosed)) printed.delete(id)
        const fixed = record.results.filter(({ status }) => status === 'fixed')
        if (fixed[0]) stream.write(`\n${renderFixed(record, fixed, paint)}\n`)
      }
      for (const group of groupsOf(findings)) {
        const news = group.map((finding) =>
          isEvent(finding, record) ? 'changed' : takeNews(finding),
        )
        if (news.includes('changed')) {
          const sourceOf = quotableFiles(app.dir, { unmasked: isDev })
          stream.write(`\n${renderFinding(viewOf(group), paint, sourceOf)}\n`)
        } else if (news.includes('unchanged')) stream.write(renderReminder(group, paint))
      }
    },
  }
}
