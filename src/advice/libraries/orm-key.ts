import type { OrmCall } from '../../model/site.js'

export interface OrmKey {
  /** The one field that picks each item, if a list of values can stand for it. */
  field: string | undefined
  /** What picks each item, for a sentence. */
  named: string
  /** To follow a quoted `where` that shows only that field. */
  others: string
}

export function keyOf({ arguments: given }: OrmCall): OrmKey {
  const { filters = [], equalities = [] } = given ?? {}
  const varying = given?.varying.filters ?? []
  const [only] = varying
  return {
    field: varying.length === 1 && equalities.includes(only!) ? only : undefined,
    named: varying.map((field) => `\`${field}\``).join(' and ') || 'the key',
    others: filters.length > 1 ? ', beside its other conditions' : '',
  }
}

export const hasOption = (orm: OrmCall, ...names: string[]): boolean =>
  names.some((name) => orm.arguments?.options.includes(name))
