import type { Statement } from '../../model/statement.js'
import { parseStatement } from '../../sql/statement.js'
import { headerOf, type FetchDriver } from './fetch.js'
import { LiveCall } from '../calls/live-call.js'

/** A larger body is not parsed, and counts as one statement of unknown shape. */
const MAX_BODY_LENGTH = 1024 * 1024

interface Sent {
  query?: string
  params?: unknown[]
  queries?: Sent[]
}

/** The statements of one batch share a round trip, so they are no loop. */
function batched(statement: Statement): Statement {
  return {
    shape: statement.shape,
    fingerprint: (parameters) => ({ ...statement.fingerprint(parameters), item: 0 }),
    items: () => [],
  }
}

/** Neon's serverless driver, which sends each query as a `fetch`. */
export const neonOverHttp: FetchDriver = (scope, _input, init) => {
  const target = URL.parse(headerOf(init, 'neon-connection-string') ?? '')
  if (!target || typeof init?.body !== 'string') return undefined
  const body: Sent = init.body.length > MAX_BODY_LENGTH ? {} : (JSON.parse(init.body) as Sent)
  const database = { driver: 'neon', system: 'postgresql', id: target.host + target.pathname }
  const queries = (body.queries ?? [body]).map(({ query: sql = '', params }) => {
    const query = new LiveCall(scope)
    const statement = parseStatement(sql, 'postgres')
    query.describe(database, body.queries ? batched(statement) : statement, params)
    query.noteCaller()
    return query
  })
  return (response) => {
    for (const query of queries) {
      query.end(0, !response?.ok)
      query.noteCaller()
    }
  }
}
