import { parseStatement } from '../../../sql/statement.js'
import { batched, type Protocol } from '../http/exchange.js'
import { MAX_BODY_LENGTH } from './bodies.js'

interface Sent {
  query?: string
  params?: unknown[]
  queries?: Sent[]
}

/** Neon's serverless driver, which sends each query as a `fetch`. */
export const neon: Protocol = ({ header, body: text }) => {
  if (text === undefined) return undefined
  const address = header('neon-connection-string')
  const url = address && URL.parse(address)
  if (!url) return undefined
  const body: Sent = text.length > MAX_BODY_LENGTH ? {} : (JSON.parse(text) as Sent)
  const target = { driver: 'neon', system: 'postgresql', id: url.host + url.pathname }
  return (body.queries ?? [body]).map(({ query: sql = '', params: parameters }) => {
    const statement = parseStatement(sql, 'postgres')
    return { target, statement: body.queries ? batched(statement) : statement, parameters }
  })
}
