// Which entry of a baseline accepts which finding.
import { identityOf, placeOf, type Finding } from '../../model/finding.js'
import { descendsFrom } from '../../summary/earlier-findings.js'
import { isEarlierFormOf } from '../../summary/earlier-subjects.js'
import { entryFor, identityOfEntry, keyOf } from './format.js'
import type { KnownFinding, Section, SectionName } from './format.js'
import { predatesLoops } from './known-rules.js'

/** In the order of their lines, since of several that are alike the first ones count as known. */
function byLine(findings: Finding[]): Finding[] {
  const lineOf = (finding: Finding): number => placeOf(finding)?.line ?? 0
  return findings.toSorted((a, b) => lineOf(a) - lineOf(b))
}

/**
 * An entry that matches no finding as it is may be an earlier release's name for one: with more of
 * its subject shown, or from before it had a line.
 */
function identitiesToday(entries: KnownFinding[], findings: Finding[]): string[] {
  const identities = new Set(findings.map(identityOf))
  const claimed = new Set(entries.map(identityOfEntry))
  return entries.map((entry) => {
    const { rule, route, file, subject: earlier } = entry
    const own = identityOfEntry(entry)
    if (identities.has(own)) return own
    const isSubject = (subject: string | undefined): boolean =>
      subject === earlier || (earlier !== undefined && isEarlierFormOf(earlier, subject ?? ''))
    // Under webpack, the path to a workspace package once lacked a `../`.
    const isFile = (path: string | undefined): boolean =>
      // macOS may store an accent apart from its letter.
      path?.normalize() === file?.normalize() || path === `../${file}`
    const renamed = findings.find(
      (finding) =>
        finding.rule === rule &&
        finding.route === route &&
        (isFile(finding.location?.file) || (!file && !claimed.has(identityOf(finding)))) &&
        isSubject(finding.subject),
    )
    return renamed ? identityOf(renamed) : own
  })
}

/** Its subject is any one of the dependency's statements, and production may know no line. */
function coversPackage(entry: KnownFinding, finding: Finding): boolean {
  const { rule, route, location } = finding
  return (
    entry.package !== undefined &&
    entry.package === finding.package &&
    entry.rule === rule &&
    entry.route === route &&
    (!entry.file || !location || entry.file === location.file)
  )
}

/** The entry that accepts each finding that is known. */
export function coverageOf(
  name: SectionName,
  section: Section,
  findings: Finding[],
): Map<Finding, KnownFinding> {
  const entries = section.findings.filter(({ count }) => count > 0)
  const byIdentity = new Map<string, KnownFinding[]>()
  for (const [index, identity] of identitiesToday(entries, findings).entries()) {
    byIdentity.set(identity, [...(byIdentity.get(identity) ?? []), entries[index]!])
  }
  const ofEarlierRelease = name === 'report' && predatesLoops(section) ? entries : []
  const taken = new Map<KnownFinding, number>()
  const takenWithoutLoop = new Map<KnownFinding, number>()

  function take(from: KnownFinding[], counts: typeof taken): KnownFinding | undefined {
    const entry = from.find((one) => (counts.get(one) ?? 0) < one.count)
    if (entry) counts.set(entry, (counts.get(entry) ?? 0) + 1)
    return entry
  }

  function entryOf(finding: Finding): KnownFinding | undefined {
    const alike = byIdentity.get(identityOf(finding)) ?? []
    if (name === 'scan') return take(alike, taken)
    const ofLoops = alike.filter(({ loop }) => loop !== undefined)
    const { loop, writtenOut } = finding
    return (
      (loop &&
        take(
          ofLoops.filter((entry) => entry.loop === loop.file),
          taken,
        )) ??
      // To accept calls that are written out is not to accept a loop.
      alike.find((entry) => entry.loop === undefined && (writtenOut || !entry.writtenOut)) ??
      // Production does not see a component's loop. One journal may hold it both ways.
      (loop ? undefined : take(ofLoops, takenWithoutLoop)) ??
      entries.find((entry) => coversPackage(entry, finding)) ??
      ofEarlierRelease.find((entry) => entry.loop === undefined && descendsFrom(finding, entry))
    )
  }

  const coverage = new Map<Finding, KnownFinding>()
  // Calls that are written out must not use up what a component's loop needs.
  const inTurn = byLine(findings).sort((a, b) => Number(!!a.writtenOut) - Number(!!b.writtenOut))
  for (const finding of inTurn) {
    const entry = entryOf(finding)
    if (entry) coverage.set(finding, entry)
  }
  return coverage
}

/** The findings that one entry would list. */
export function groupByEntry(findings: Finding[]): [Finding, ...Finding[]][] {
  const groups = new Map<string, [Finding, ...Finding[]]>()
  for (const finding of byLine(findings)) {
    const key = keyOf(entryFor(finding, 1))
    const group = groups.get(key)
    if (group) group.push(finding)
    else groups.set(key, [finding])
  }
  return [...groups.values()]
}
