// The advice of the run-time rule, for a query of which only the source is known.
import type { CallGroup } from '../model/call.js'
import type { OrmCall, Site } from '../model/site.js'
import type { WrittenQuery } from '../model/written-query.js'
import { parseStatement } from '../sql/statement.js'
import { placed, redisWays, walkAdvice } from './batching.js'
import { batchFormOf } from './libraries/index.js'

const DRIVERS: Record<string, string> = { supabase: 'postgrest', upstash: '@upstash/redis' }
const CUTS = /^(limit|take|range|skip|offset)$/
const ORDERS = /^(order|orderBy|sort)$/

const has = ({ options }: WrittenQuery, names: RegExp): boolean =>
  options.some((name) => names.test(name))

/** The statement that it likely sends, spelt as its library would. */
function statementOf(query: WrittenQuery): string {
  const { library, action, method, model = 'rows', filters } = query
  const isBuilt = library !== 'supabase'
  const named = (name: string): string => (isBuilt ? `"${name}"` : name.replace(/\W/g, '_'))
  const table = named(model)
  if (method === 'rpc') return `SELECT * FROM ${table}(…)`
  const tests = filters.map(({ field, isEquality }) =>
    isEquality ? `${named(field)} = ?` : `${named('other')} LIKE ?`,
  )
  const where = tests.length > 0 ? ` WHERE ${tests.join(' AND ')}` : ''
  const tail = `${has(query, ORDERS) ? ' ORDER BY 1' : ''}${has(query, CUTS) || method === 'findFirst' ? ' LIMIT ?' : ''}`
  const insert = `INSERT INTO ${table} VALUES (?)`
  const text = {
    read: `SELECT ${query.aggregates ? 'count(*)' : '*'} FROM ${table}${where}${tail}`,
    insert,
    upsert: `${insert} ON ${has(query, /^onDuplicateKey/) ? 'DUPLICATE KEY' : 'CONFLICT DO'} UPDATE`,
    update: `UPDATE ${table} SET ${named('value')} = ?${where}`,
    delete: `DELETE FROM ${table}${where}`,
    other: 'CALL',
  }[action]
  return isBuilt
    ? text.replace(/"[^"]*"|[A-Z]+/g, (word) => (word.startsWith('"') ? word : word.toLowerCase()))
    : text
}

function commandOf(query: WrittenQuery): Partial<CallGroup> {
  const { action, model, filters } = query
  const method = query.method
    .replace('findById', 'findOne')
    .replace(/^exists$/, 'findOne')
    .replace(/^create$/, 'insertOne')
  const tests = filters.map(({ field, isEquality }) => `${field}: ${isEquality ? '?' : '{ … }'}`)
  return {
    system: 'mongodb',
    text: `${method}({ ${tests.join(', ')} })${action === 'upsert' ? ' upsert' : ''}`,
    operation: method.replace('Documents', '').toUpperCase(),
    table: model ?? 'the documents',
    limited: has(query, CUTS),
    ordered: has(query, ORDERS),
  }
}

function ormOf({ library, model, method, filters, options, hasOwnData }: WrittenQuery): OrmCall {
  const fields = (chosen: typeof filters): string[] => chosen.map(({ field }) => field)
  return {
    library,
    model: library === 'mongodb' ? undefined : model,
    method,
    arguments: {
      filters: fields(filters),
      equalities: fields(filters.filter(({ isEquality }) => isEquality)),
      relations: [],
      options,
      varying: { filters: fields(filters.filter(({ varies }) => varies)), data: hasOwnData },
    },
  }
}

/** How to turn a query that is written once per item into one for all. It promises no count. */
export function writtenBatchingAdvice(
  query: WrittenQuery,
  repeatedBy: Site['repeatedBy'],
  isWalk = false,
): string {
  const { library, method, action, filters } = query
  const [varyingColumn, ...alsoVarying] = filters
    .filter(({ varies }) => varies)
    .map(({ field, isEquality }) => (isEquality ? field : 'other'))
  const text = query.sql ?? statementOf(query)
  const { shape } = parseStatement(text, 'other')
  const counts = { count: 2, items: 2, batches: 0, waitedMs: 0 }
  const call: CallGroup = {
    ...shape,
    ...counts,
    ...(!query.sql && { text, table: query.model ?? shape.table }),
    driver: DRIVERS[library] ?? library,
    system: 'unknown',
    kind: action === 'read' ? 'read' : 'write',
    varyingColumn,
    alsoVarying: alsoVarying.length > 0 ? alsoVarying : undefined,
    rows: has(query, CUTS) ? Infinity : 0,
    firstStartMs: 0,
    firstEndMs: 0,
    slowestMs: 0,
    duplicates: 0,
    failures: 0,
    ignored: false,
    ...(library.startsWith('mongo') && commandOf(query)),
  }
  const site: Site = {
    ...counts,
    repeatedBy,
    key: '',
    callers: [],
    packages: [library],
    orm: ormOf(query),
  }
  const how =
    library === 'redis' || library === 'upstash'
      ? redisWays({ ...call, operation: method.toUpperCase() })
      : batchFormOf({ call, site, mayJoin: false }).how
  return isWalk ? walkAdvice(call, how) : placed(site, action === 'read', how)
}
