import { FULLER } from '../../model/fuller.js'
import type { Sighting } from '../../model/sighting.js'
import type { CallGroup } from '../../model/call.js'

/** The fields by which a sighting tells which call it is about. */
export function subjectOf(
  group: CallGroup,
): Pick<Sighting, 'subject' | 'abridged' | 'formerName' | 'generation' | typeof FULLER> {
  const { text: subject, abridged, formerly: formerName, generation } = group
  return { subject, abridged, formerName, generation, [FULLER]: group[FULLER] }
}
