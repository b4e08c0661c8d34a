import type { Finding } from '../model/finding.js'
import { Hash } from './hash.js'

const ID_LENGTH = 10

type Identifiable = Pick<Finding, 'rule' | 'route' | 'location' | 'subject'>

/**
 * The same for every sighting of one problem, in every process and release, and after its line has
 * moved. `key` tells apart findings that are otherwise alike, and must hold no line number.
 */
export function idOf({ rule, route, location, subject }: Identifiable, key?: string): string {
  const hash = new Hash()
  // Unsampled, because two long statements may differ in a single letter.
  for (const part of [rule, route, location?.file, subject, key]) hash.addText(part ?? '', Infinity)
  return hash.digest().toString(36).padStart(ID_LENGTH, '0').slice(-ID_LENGTH)
}

/** Gives each finding its id. Those that are alike are told apart by their order. */
export function withIds<Found extends Identifiable>(findings: Found[]): (Found & { id: string })[] {
  const seen = new Map<string, number>()
  return findings.map((finding) => {
    const first = idOf(finding)
    const ordinal = (seen.get(first) ?? 0) + 1
    seen.set(first, ordinal)
    return { id: ordinal === 1 ? first : idOf(finding, String(ordinal)), ...finding }
  })
}
