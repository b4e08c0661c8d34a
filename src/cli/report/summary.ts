import { identityOf, SEVERITIES, type Finding } from '../../model/finding.js'
import type { JournalEntry } from '../../model/journal.js'
import { routeSection, type RouteFields } from './routes.js'
import { singletonSection, withoutEarlierBuilds, type SingletonFields } from './singletons.js'
import { timingSection, type TimingFields } from './timing.js'

export interface ReportedFinding extends Finding {
  /** When it last occurred, in ISO 8601. */
  lastSeen?: string
}

/** What `report --json` prints. Fields may be added, never changed. */
export interface Report extends RouteFields, SingletonFields, TimingFields {
  version: 1
  findings: ReportedFinding[]
}

/** Worst first: by severity, then by how many repeats it has cost in all. */
function byRank(a: Finding, b: Finding): number {
  const cost = ({ count = 1, occurrences }: Finding): number => count * occurrences
  return SEVERITIES.indexOf(b.severity) - SEVERITIES.indexOf(a.severity) || cost(b) - cost(a)
}

/** One finding for each problem: as it was in its worst request, at the line where it was last. */
function mergeFindings(entries: JournalEntry[]): Map<string, ReportedFinding> {
  const merged = new Map<string, ReportedFinding>()
  for (const { at, findings } of entries) {
    for (const finding of findings) {
      const identity = identityOf(finding)
      const earlier = merged.get(identity)
      merged.set(identity, {
        ...(earlier && (earlier.count ?? 0) > (finding.count ?? 0) ? earlier : finding),
        severity: finding.severity,
        location: finding.location,
        occurrences: (earlier?.occurrences ?? 0) + 1,
        lastSeen: new Date(at).toJSON(),
      })
    }
  }
  return merged
}

/** `entries` are oldest first, and `now` is in milliseconds since 1970. */
export function summarise(journal: JournalEntry[], now: number): Report {
  const entries = withoutEarlierBuilds(journal)
  const { findings: ofSingletons = [], ...singletons } = singletonSection.summarise(entries, now)
  const { findings: ofTiming = [], ...timing } = timingSection.summarise(entries, now)
  const findings = mergeFindings(entries)
  for (const finding of [...ofSingletons, ...ofTiming]) findings.set(identityOf(finding), finding)
  return {
    version: 1,
    findings: [...findings.values()].sort(byRank),
    ...routeSection.summarise(entries, now),
    ...singletons,
    ...timing,
  }
}
