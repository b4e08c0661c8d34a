import type { Fields } from '../model/checks.js'
import type { Explanation } from '../model/explanation.js'
import type { Finding } from '../model/finding.js'
import type { HasFuller } from '../model/fuller.js'
import type { CheckupRecord, RecordOf } from '../model/record.js'
import type { CallSite } from '../model/request.js'

/** A finding before its call site is read. The route defaults to the record's. */
export interface Sighting
  extends
    HasFuller,
    Pick<Finding, 'message' | 'subject' | 'count' | 'details' | 'route' | 'location' | 'revision'> {
  callSite?: CallSite
  /** True, but little can be done about it: it is `info`, unless the user chose a severity. */
  isMinor?: boolean
  /** A function is given the packages on the call site's stack, to advise for the ORM in use. */
  fix: string | ((packages: readonly string[]) => string)
}

export interface Rule<
  Id extends string = string,
  Type extends CheckupRecord['type'] = CheckupRecord['type'],
  Thresholds extends object = object,
> extends Omit<Explanation, 'defaults'> {
  id: Id
  /** The type of record that it checks. */
  on: Type
  defaults: Thresholds
  /** How each threshold is validated. */
  options: Fields<Thresholds>
  check(record: RecordOf<Type>, thresholds: Thresholds): Iterable<Sighting>
}

export function defineRule<
  const Id extends string,
  const Type extends CheckupRecord['type'],
  Thresholds extends object,
>(rule: Rule<Id, Type, Thresholds>): Rule<Id, Type, Thresholds> {
  return rule
}
