import { savedMs, type Finding } from '../model/finding.js'
import { formatDuration } from './format.js'

/** The parts of a request's time, in the order in which they are shown. */
export const TIME_PARTS = [
  ['databaseMs', 'Database'],
  ['httpMs', 'HTTP'],
  ['connectionMs', 'Pool wait'],
  ['restMs', 'The rest'],
] as const

/** `waterfall, 300 ms`. A baseline may have hidden the finding. */
export function describeBestFix(id: string | undefined, findings: Finding[]): string | undefined {
  const best = findings.find((finding) => finding.id === id)
  return best && `${best.rule}, ${formatDuration(savedMs(best))}`
}
