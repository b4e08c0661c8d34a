import { identityOf, type Finding } from './finding.js'

const MASKED_URL = /^\S+ https?:\/\/.*\*/

/**
 * What a log takes each finding of one record for. Different loops may print alike, so their lines
 * and their order tell them apart. The hidden words would too, but once for each tenant.
 */
export function loggedIdentities(findings: Finding[]): string[] {
  const seen = new Map<string, number>()
  return findings.map((finding) => {
    if (!MASKED_URL.test(finding.subject ?? '')) return identityOf(finding)
    const place = `${identityOf(finding)}${finding.location?.line}`
    seen.set(place, (seen.get(place) ?? 0) + 1)
    return `${place} ${seen.get(place)}`
  })
}
