import { runtimeRules } from '../detectors/index.js'
import { sourceRules } from '../detectors/source/index.js'
import type { Explanation } from '../model/explanation.js'

export interface RuleGroup {
  title: string
  rules: readonly Explanation[]
}

/** Every rule, for `explain` and the rule reference. One id may be in both groups. */
export const RULE_GROUPS: RuleGroup[] = [
  { title: 'While the app builds or runs', rules: runtimeRules },
  { title: 'In the source, by scan', rules: sourceRules },
]

/** `threshold: 5`, for each option. */
export function describeDefaults({ defaults = {} }: Explanation): string[] {
  return Object.entries(defaults).map(
    ([name, value]) =>
      `${name}: ${typeof value === 'object' ? JSON.stringify(value) : String(value)}`,
  )
}
