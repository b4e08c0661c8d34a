// A PostgREST request, written as the SQL that it stands for.
import type { Shape, Statement } from '../../model/statement.js'
import { truncate } from '../../text/format.js'
import { Hash } from '../../text/hash.js'
import { detach } from '../detach.js'
import { parseStatement } from '../statement.js'
import { hashValue } from '../values.js'
import type { Condition } from './filters.js'
import { entriesOf, listOfNames, quotedName } from './names.js'
import { argumentsIn, NO_PAYLOAD, rowsIn, type Payload } from './payload.js'
import type { Query } from './query.js'

const MAX_SELECT_LENGTH = 300
const MAX_TEXT_LENGTH = 1500
const AGGREGATE = /(?:^|:)count$|(?:^|[.:])(?:count|sum|min|max|avg)\(\)(?:::\w+)?$/

export interface RestRequest {
  method: string
  /** A table, a view or a function. */
  name: string
  isFunction: boolean
  query: Query
  body: string | undefined
  prefer: string
  /** The `Range` header. */
  range: string | undefined
  /** All else that can make two answers differ, such as the user's token. */
  context: unknown
}

/** An upsert's is part of its shape. */
function conflictClause({ prefer, query }: RestRequest): string {
  const resolution = /resolution=(merge|ignore)/.exec(prefer)?.[1]
  if (!resolution) return ''
  const columns = query.parameters.get('on_conflict')
  const action = resolution === 'merge' ? 'UPDATE' : 'NOTHING'
  return ` ON CONFLICT${columns ? ` (${listOfNames(columns)})` : ''} DO ${action}`
}

function whereClause({ query, isFunction }: RestRequest): Condition {
  const unread = isFunction ? [] : query.others.map((other) => ({ sql: '?', values: [`${other}`] }))
  const all = [...query.conditions, ...unread]
  return {
    sql: all.length > 0 ? ` WHERE ${all.map(({ sql }) => sql).join(' AND ')}` : '',
    values: all.flatMap(({ values }) => values),
  }
}

function limitClause({ query: { parameters }, range }: RestRequest): Condition {
  const [, from, to] = /^(\d+)-(\d*)$/.exec(range ?? '') ?? []
  const limit = parameters.get('limit') ?? (to ? Number(to) - Number(from) + 1 : undefined)
  const offset = parameters.get('offset') ?? from
  return {
    sql: `${limit === undefined ? '' : ' LIMIT ?'}${offset === undefined ? '' : ' OFFSET ?'}`,
    values: [limit, offset].filter((value) => value !== undefined),
  }
}

function payloadOf({ isFunction, body, query }: RestRequest): Payload {
  if (isFunction) return argumentsIn(body ?? query.others)
  return body === undefined ? NO_PAYLOAD : rowsIn(body)
}

/** How the statement begins: as it is shown, and in the plain SQL that is parsed. */
function headOf(request: RestRequest, select: string): { shown: string; sql: string } {
  const { method, isFunction, prefer } = request
  const table = quotedName(request.name) ?? '"?"'
  if (isFunction || method === 'GET' || method === 'HEAD') {
    const counts = method === 'HEAD' && prefer.includes('count=')
    const totals = counts || entriesOf(select).some((entry) => AGGREGATE.test(entry.trim()))
    // An embedded table can filter what is counted.
    const columns = counts ? `count(${select})` : select
    return {
      shown: `SELECT ${columns} FROM ${table}${isFunction ? '(…)' : ''}`,
      sql: `SELECT ${totals ? 'count(*)' : '*'} FROM ${table}`,
    }
  }
  if (method === 'DELETE') return { shown: `DELETE FROM ${table}`, sql: `DELETE FROM ${table}` }
  if (method === 'PATCH')
    return { shown: `UPDATE ${table} SET …`, sql: `UPDATE ${table} SET a = a` }
  const conflict = method === 'PUT' ? ' ON CONFLICT DO UPDATE' : conflictClause(request)
  return { shown: `INSERT INTO ${table} VALUES (…)${conflict}`, sql: `INSERT INTO ${table}` }
}

export function translate(request: RestRequest): { statement: Statement; parameters: unknown[] } {
  const { method, isFunction, query, body, prefer, range, context } = request
  const selected = query.parameters.get('select')
  const select = listOfNames(selected ?? '*')
  const order = query.parameters.get('order')
  const head = headOf(request, truncate(select, MAX_SELECT_LENGTH))
  const [where, limit] = [whereClause(request), limitClause(request)]
  const parsed = parseStatement(head.sql + where.sql + limit.sql, 'postgres')

  const isSelect = parsed.shape.operation === 'SELECT'
  const ordering = order ? ` ORDER BY ${listOfNames(order)}` : ''
  const returning = selected && !isSelect ? ` RETURNING ${select}` : ''
  const text = head.shown + where.sql + ordering + limit.sql + returning
  const shape: Shape = {
    text: detach(truncate(text.replace(/"(\w+|\?)"/g, '$1'), MAX_TEXT_LENGTH)),
    key: `${parsed.shape.key} ${hashValue([head.shown, select, ordering]).toString(36)}`,
    summary: parsed.shape.summary,
    operation: parsed.shape.operation,
    // PostgREST runs a GET in a read-only transaction. A function that is posted to may do anything.
    kind: !isSelect ? 'write' : method === 'POST' ? 'other' : 'read',
    table: parsed.shape.table,
    aggregate: parsed.shape.aggregate,
    limited: parsed.shape.limited,
    ordered: Boolean(order),
  }

  const payload = payloadOf(request)
  const all = hashValue([method, `${query.parameters}`, body, prefer, range, context])
  const statement: Statement = {
    shape,
    // An embedded table may be named by its foreign key.
    reach: isFunction || (isSelect && select.includes('(')) ? 'unknown' : parsed.reach,
    range: parsed.range,
    fingerprint(parameters) {
      const { item, batch } = parsed.fingerprint(parameters)
      const picked = payload.items.reduce((hash, one) => hash.addDigest(one), new Hash())
      const lists = payload.batch && new Hash().addDigest(batch).addDigest(payload.batch).digest()
      return { all, item: picked.addDigest(item).digest(), batch: lists || batch }
    },
    items: (parameters) => [
      ...parsed.items(parameters),
      ...payload.items.map((hash) => ({ column: undefined, hash })),
    ],
  }
  return { statement, parameters: [...where.values, ...limit.values] }
}
