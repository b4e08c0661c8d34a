import type { Given } from '../../calls/orm-arguments.js'
import type { JsonQuery } from './internals.js'

const OPTIONS = ['take', 'skip', 'cursor', 'orderBy', 'distinct', 'by', 'skipDuplicates']
/** The protocol's tagged values that `in` takes. */
const SCALARS: unknown[] = ['DateTime', 'BigInt', 'Decimal', 'Bytes']

function isEquality(condition: unknown): boolean {
  if (typeof condition !== 'object') return true
  if (!condition) return false
  if ('$type' in condition) return SCALARS.includes(condition.$type)
  return (
    'equals' in condition && Object.keys(condition).length === 1 && isEquality(condition.equals)
  )
}

export function readPrismaQuery(raw: unknown): Given {
  const { arguments: given = {}, selection = {} } = (raw as JsonQuery | undefined)?.query ?? {}
  return {
    where: given.where ?? {},
    isEquality,
    data: given.data,
    // `_count` and `_sum` are objects too.
    relations: Object.keys(selection).filter(
      (field) => typeof selection[field] === 'object' && !field.startsWith('_'),
    ),
    options: OPTIONS.filter((name) => given[name] !== undefined),
  }
}
