// A setting that was made for the fetch rule still covers the calls that have become queries.
import type { Rule } from '../detectors/rule.js'
import type { CallGroup } from '../model/call.js'
import type { CheckupRecord } from '../model/record.js'

/** The rule, blind to the queries that `takes` refuses. They still count, and can be a parent. */
export function narrowed(rule: Rule, takes: (group: CallGroup) => boolean): Rule {
  const view = (record: CheckupRecord): CheckupRecord =>
    record.type === 'request' && !record.queries.every(takes)
      ? {
          ...record,
          queries: record.queries.map((one) => (takes(one) ? one : { ...one, ignored: true })),
        }
      : record
  return {
    ...rule,
    locates: (record, thresholds) => rule.locates?.(view(record), thresholds) ?? [],
    check: (record, thresholds, sites) => rule.check(view(record), thresholds, sites),
  }
}
