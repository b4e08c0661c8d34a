import { parseStatement } from '../../../sql/statement.js'
import { hashValue } from '../../../sql/values.js'
import type { LiveCall } from '../../calls/live-call.js'
import type { Answer, Protocol } from '../http/exchange.js'
import { jsonIn, MAX_BODY_LENGTH, peek } from './bodies.js'

const EXECUTE = '/psdb.v1alpha1.Database/Execute'

/** Its cells lie end to end, in base64. A length of -1 is NULL. */
interface Row {
  lengths: string[]
  values?: string
}

interface Executed {
  result?: { fields?: { name: string }[]; rows?: Row[]; rowsAffected?: string }
  error?: unknown
}

function cellsOf({ lengths, values = '' }: Row): (string | null)[] {
  const bytes = Buffer.from(values, 'base64')
  let at = 0
  return lengths
    .map(Number)
    .map((length) => (length < 0 ? null : bytes.toString('utf8', at, (at += length))))
}

function answered(answer: Answer, call: LiveCall): undefined {
  peek(answer, (text) => {
    const { result, error } = jsonIn<Executed>(text) ?? {}
    const { rows = [], fields, rowsAffected = 0 } = result ?? {}
    call.amend(rows.length || Number(rowsAffected), Boolean(error))
    if (rows.length > 1) call.returned(rows.map(cellsOf), fields)
  })
}

/** `@planetscale/database`, which writes the values into the statement and sends it as a `fetch`. */
export const planetscale: Protocol = ({ url, header, body }) => {
  if (body === undefined || !url.pathname.endsWith(EXECUTE)) return undefined
  const sql = body.length > MAX_BODY_LENGTH ? '' : jsonIn<{ query?: unknown }>(body)?.query
  if (typeof sql !== 'string') return undefined
  // Databases share a host, and only the credentials say which is meant.
  const id = `${url.host} ${hashValue(header('authorization'))}`
  const target = { driver: '@planetscale/database', system: 'mysql', id, generation: 2 }
  return [{ target, statement: parseStatement(sql, 'mysql'), answered }]
}
