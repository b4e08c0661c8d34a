import { parseStatement } from '../../../sql/statement.js'
import { batched, type Protocol } from '../http/exchange.js'

/** A larger body is not parsed, and counts as one statement of unknown shape. */
const MAX_BODY_LENGTH = 1024 * 1024

interface Sent {
  query?: string
  params?: unknown[]
  queries?: Sent[]
}

/** Neon's serverless driver, which sends each query as a `fetch`. */
export const neon: Protocol = ({ header, body: text }) => {
  const url = URL.parse(header('neon-connection-string') ?? '')
  if (!url || text === undefined) return undefined
  const body: Sent = text.length > MAX_BODY_LENGTH ? {} : (JSON.parse(text) as Sent)
  const target = { driver: 'neon', system: 'postgresql', id: url.host + url.pathname }
  return (body.queries ?? [body]).map(({ query: sql = '', params: parameters }) => {
    const statement = parseStatement(sql, 'postgres')
    return { target, statement: body.queries ? batched(statement) : statement, parameters }
  })
}
