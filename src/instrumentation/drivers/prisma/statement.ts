// An operation as a statement. It holds its own values, so it takes no parameters.
import type { Bound, Dialect, Range, Shape, Statement } from '../../../model/statement.js'
import { positionOf } from '../../../sql/positions.js'
import { parseStatement } from '../../../sql/statement.js'
import { hashValue } from '../../../sql/values.js'
import { truncate } from '../../../text/format.js'
import { Hash } from '../../../text/hash.js'
import { ArgumentReader, type Value } from './arguments.js'
import type { Client, Operation } from './internals.js'

export const MAX_TEXT_LENGTH = 2000
/** Longer parameters of a raw query are not parsed, and are taken for a batch. */
const MAX_PARAMETERS_LENGTH = 1024 * 1024
const MAX_BOUNDS = 16
const COUNT_OF_ALL = /^{ _count: { _all } }$|, _count: { _all }(?= }$)/

const DIALECTS: Record<string, Dialect> = {
  postgres: 'postgres',
  postgresql: 'postgres',
  cockroachdb: 'postgres',
  mysql: 'mysql',
  sqlite: 'sqlite',
}

/** Rules and advice know an operation by SQL's verbs. */
const VERBS: [RegExp, string][] = [
  [/Raw$/, 'COMMAND'],
  [/^(find|count|aggregate|groupBy)/, 'SELECT'],
  [/^(create|upsert)/, 'INSERT'],
  [/^update/, 'UPDATE'],
  [/^delete/, 'DELETE'],
]

/** As a row would hold it, so that the read that feeds a loop is found. */
function revived(parameter: unknown): unknown {
  const { prisma__type: type, prisma__value: value } = Object(parameter) as Record<string, string>
  return type === 'date' ? new Date(value!) : type ? value : parameter
}

function ofSql({ protocolQuery }: Operation, provider: string): Statement {
  const { query: sql, parameters: json } = protocolQuery.query?.arguments ?? {}
  const parsed = parseStatement(String(sql), DIALECTS[provider] ?? 'other')
  const { shape, reach, range } = parsed
  const own = { shape: { ...shape }, reach }
  const text = typeof json === 'string' ? json : '[]'
  if (text.length > MAX_PARAMETERS_LENGTH) {
    const all = hashValue(text)
    return { ...own, fingerprint: () => ({ all, item: 0, batch: all }), items: () => [] }
  }
  const parameters = (JSON.parse(text) as unknown[]).map(revived)
  return {
    ...own,
    fingerprint: () => parsed.fingerprint(parameters),
    items: () => parsed.items(parameters),
    range: range && (() => range(parameters)),
  }
}

function boundOf({ field = '', test = '', value, hash }: Value): Bound {
  return {
    column: field,
    side: test.startsWith('g') ? 'low' : 'high',
    inclusive: test.endsWith('e'),
    hash,
    position: positionOf(value),
    digits: typeof value === 'string' && /^\d{1,40}$/.test(value),
  }
}

function takenBy({ action, protocolQuery }: Operation): Range['takes'] {
  const { take, skip } = protocolQuery.query?.arguments ?? {}
  if (skip) return 'page'
  if (/^find(First|Unique)/.test(action) || Math.abs(Number(take)) === 1) return 'one'
  return take === undefined ? 'all' : 'page'
}

function digestOf(values: Value[]): number {
  return values.reduce((all, { hash }) => all.addDigest(hash), new Hash()).digest()
}

export function statementOfOperation(client: Client, operation: Operation): Statement {
  const { modelName, action, protocolQuery } = operation
  if (action === 'queryRaw' || action === 'executeRaw')
    return ofSql(operation, client._activeProvider)

  const model = client._runtimeDataModel.models?.[modelName ?? '']
  const verb = VERBS.find(([pattern]) => pattern.test(action))?.[1] ?? 'COMMAND'
  const aggregate = /^(count|aggregate|groupBy)$/.test(action)
  const reader = new ArgumentReader(client._runtimeDataModel)
  const summary = modelName ? `${modelName}.${action}` : `$${action}`
  const given = reader.read(protocolQuery.query ?? {}, model, aggregate)
  // `count` is sent as an aggregate.
  const key = `${summary}(${action === 'count' ? given.replace(COUNT_OF_ALL, '') : given})`
  const takes = takenBy(operation)
  const shape: Shape = {
    text: truncate(key, MAX_TEXT_LENGTH),
    key,
    summary,
    operation: verb,
    kind: verb === 'SELECT' ? 'read' : verb === 'COMMAND' ? 'other' : 'write',
    table: modelName,
    aggregate,
    limited: takes !== 'all',
    ordered: protocolQuery.query?.arguments?.orderBy !== undefined,
  }

  const { values } = reader
  const ranges = values.filter(({ role }) => role === 'bound')
  // The tie-break of a keyset: OR: [{ a: { lt } }, { a, id: { lt } }].
  const breaksTie = ({ field, role, test }: Value): boolean =>
    role === 'item' && test !== 'data' && ranges.some((bound) => bound.field === field)
  const items = values.filter((value) => value.role === 'item' && !breaksTie(value))
  const batches = values.filter(({ role }) => role === 'batch')
  const fingerprint = {
    all: digestOf(values),
    item: digestOf(items),
    batch: batches.length > 0 ? digestOf(batches) : 0,
  }
  const hasRange = ranges.length > 0 && ranges.length <= MAX_BOUNDS && !values.some(breaksTie)
  const totals = aggregate && action !== 'groupBy'
  // A delete may cascade. A table's name is compared with those in raw SQL.
  const isPlain = modelName && !reader.hasRelations && verb !== 'DELETE' && verb !== 'COMMAND'
  return {
    shape,
    reach: isPlain ? [(model?.dbName ?? modelName).toLowerCase()] : 'unknown',
    fingerprint: () => fingerprint,
    items: () => items.map(({ field, hash }) => ({ column: field, hash })),
    range: hasRange ? () => ({ bounds: ranges.map(boundOf), takes, totals }) : undefined,
  }
}
