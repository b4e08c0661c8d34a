import { FULLER } from '../../model/fuller.js'
import type { Sighting } from '../../model/sighting.js'
import type { CallGroup } from '../../model/call.js'

/** The fields by which a sighting tells which call it is about. */
export function subjectOf(
  group: CallGroup,
): Pick<Sighting, 'subject' | 'abridged' | typeof FULLER> {
  return { subject: group.text, abridged: group.abridged, [FULLER]: group[FULLER] }
}
