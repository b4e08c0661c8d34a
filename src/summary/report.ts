import { identityOf, SEVERITIES, type Finding } from '../model/finding.js'
import type { JournalEntry } from '../model/journal.js'
import { summariseColdStarts, type ColdStartSummary } from './cold-starts.js'
import { summariseCrons } from './crons/index.js'
import type { CronSummary } from './crons/summary.js'
import { summariseRoutes, type RouteSummary } from './routes.js'
import { summariseSingletons, withoutEarlierBuilds, type SingletonSummary } from './singletons.js'

export interface ReportedFinding extends Finding {
  /** When it last occurred, in ISO 8601. */
  lastSeen?: string
}

/** What `report --json` prints. Fields may be added, never changed. */
export interface Report {
  version: 1
  findings: ReportedFinding[]
  routes: RouteSummary[]
  singletons: SingletonSummary[]
  coldStarts: ColdStartSummary[]
  crons: CronSummary[]
}

/** Worst first: by severity, then by how many repeats it has cost in all. */
function byRank(a: Finding, b: Finding): number {
  const cost = ({ count = 1, occurrences }: Finding): number => count * occurrences
  return SEVERITIES.indexOf(b.severity) - SEVERITIES.indexOf(a.severity) || cost(b) - cost(a)
}

/** One finding for each problem: as it was in its worst request, at the line where it was last. */
function mergeFindings(sightings: ReportedFinding[]): ReportedFinding[] {
  const merged = new Map<string, ReportedFinding>()
  for (const finding of sightings) {
    const identity = identityOf(finding)
    const earlier = merged.get(identity)
    const { severity, location, lastSeen } = finding
    // A newer kind of sighting must not excuse an older one.
    const revision = Math.min(finding.revision ?? 1, (earlier ?? finding).revision ?? 1)
    merged.set(identity, {
      ...(earlier && (earlier.count ?? 0) > (finding.count ?? 0) ? earlier : finding),
      severity,
      location,
      occurrences: (earlier?.occurrences ?? 0) + 1,
      lastSeen,
      revision: revision > 1 ? revision : undefined,
    })
  }
  return [...merged.values()]
}

/** `entries` are oldest first, and `now` is in milliseconds since 1970. */
export function summarise(journal: JournalEntry[], now: number): Report {
  const entries = withoutEarlierBuilds(journal)
  const { findings: ofCrons, crons } = summariseCrons(entries, now)
  const recorded = entries.flatMap(({ at, findings }) =>
    findings.map((finding) => ({ ...finding, lastSeen: new Date(at).toJSON() })),
  )
  return {
    version: 1,
    findings: mergeFindings([...recorded, ...ofCrons]).sort(byRank),
    routes: summariseRoutes(entries),
    singletons: summariseSingletons(entries),
    coldStarts: summariseColdStarts(entries),
    crons,
  }
}
