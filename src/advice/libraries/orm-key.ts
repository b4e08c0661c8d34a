import type { OrmCall } from '../../model/site.js'

export interface OrmKey {
  /** The one field that picks each item, if a list of values can stand for it. */
  field: string | undefined
  /** What picks each item, for a sentence. */
  named: string
  /** Nothing that is known to change is more than a test for equality. */
  isPlain: boolean
  /** To follow a quoted `where` that shows only that field. */
  others: string
}

export function keyOf({ arguments: given }: OrmCall): OrmKey {
  const { filters = [], equalities = [] } = given ?? {}
  const varying = given?.varying.filters ?? []
  const isNested = varying.some((name) => /^(AND|OR|NOT)$/i.test(name))
  const [only] = varying
  return {
    field: varying.length === 1 && equalities.includes(only!) ? only : undefined,
    named: (!isNested && varying.map((field) => `\`${field}\``).join(' and ')) || 'the key',
    isPlain: varying.every((field) => equalities.includes(field)),
    others: filters.length > 1 ? ', beside its other conditions' : '',
  }
}

export const hasOption = (orm: OrmCall, ...names: string[]): boolean =>
  names.some((name) => orm.arguments?.options.includes(name))
