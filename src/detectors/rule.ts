import type { Fields } from '../validation/checks.js'
import type { Explanation } from '../model/explanation.js'
import type { CheckupRecord, RecordOf } from '../model/record.js'
import type { Sighting } from '../model/sighting.js'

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
