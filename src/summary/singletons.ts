import { PHASES, type Phase } from '../model/app.js'
import type { Location } from '../model/finding.js'
import type { JournalEntry } from '../model/journal.js'
import type { Cause } from '../model/singleton-records.js'
import { constructionsBySite } from './constructions.js'

export interface SingletonSummary {
  name: string
  /** Absent for a pool that a library made where no line of the app's was running. */
  location?: Location
  phase: Phase
  constructions: number
  /** The processes or threads that constructed it. */
  workers: number
  /** Constructions in each of those, most first. */
  perWorker: number[]
  /** Constructions by bundle layer, as far as layers are known. */
  perLayer: Record<string, number>
  /** Absent when it was constructed once. */
  cause?: Cause
}

/** Each build looks at the whole app, so only the last one says how the app is now. */
export function withoutEarlierBuilds(entries: JournalEntry[]): JournalEntry[] {
  const last = entries.findLast(({ writer }) => writer.phase === 'build')?.writer.id
  return entries.filter(({ writer }) => writer.phase !== 'build' || writer.id === last)
}

/** The last dev server, the last build, and every server that has run since that build. */
function currentEntries(entries: JournalEntry[], phase: Phase): JournalEntry[] {
  const since = entries.findLastIndex(({ writer }) => writer.phase === 'build') + 1
  const inPhase = entries
    .slice(phase === 'production' ? since : 0)
    .filter(({ writer }) => writer.phase === phase)
  const last = inPhase.at(-1)?.writer.id
  return phase === 'production' ? inPhase : inPhase.filter(({ writer }) => writer.id === last)
}

export function summariseSingletons(entries: JournalEntry[]): SingletonSummary[] {
  return PHASES.flatMap((phase) =>
    constructionsBySite(currentEntries(entries, phase)).map(
      ({ name, location, constructions, perWorker, perLayer, cause }) => ({
        name,
        location,
        phase,
        constructions,
        workers: perWorker.length,
        perWorker,
        perLayer,
        cause,
      }),
    ),
  )
}
