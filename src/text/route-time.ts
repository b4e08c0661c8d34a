import { type Finding } from '../model/finding.js'
import { formatDuration } from './format.js'
import { groupsOf, viewOf } from './finding-view.js'

/** The parts of a request's time, in the order in which they are shown. */
export const TIME_PARTS = [
  ['databaseMs', 'Database'],
  ['httpMs', 'HTTP'],
  ['connectionMs', 'Pool wait'],
  ['restMs', 'The rest'],
] as const

/** `waterfall, 300 ms`. A baseline may have hidden the finding. */
export function describeBestFix(id: string | undefined, findings: Finding[]): string | undefined {
  const best = groupsOf(findings).find((group) => group.some((finding) => finding.id === id))
  return best && `${best[0].rule}, ${formatDuration(viewOf(best).savedMs)}`
}
