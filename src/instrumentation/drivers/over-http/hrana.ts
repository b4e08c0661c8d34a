// Hrana over HTTP: how `@libsql/client` and `@tursodatabase/serverless` reach Turso and sqld.
import { HTTP } from '../../../model/call.js'
import type { Statement } from '../../../model/statement.js'
import { parseStatement } from '../../../sql/statement.js'
import { shapeOfUrl, statementOf } from '../../../urls/shape.js'
import type { LiveCall } from '../../calls/live-call.js'
import type { Carried, Outgoing, Protocol } from '../http/exchange.js'
import { cannotObserve } from '../unobserved.js'
import { jsonIn, MAX_BODY_LENGTH, peek } from './bodies.js'
import {
  cursorOutcomes,
  parametersOf,
  pipelineOutcomes,
  plain,
  type Outcome,
  type Sent,
  type Stmt,
  type StreamRequest,
} from './hrana-messages.js'
import { expectLibsqlClient } from './libsql-client.js'
import { sentTogether } from './round-trips.js'

/** Open streams whose stored statements are remembered, and statements of each. */
const MAX_STREAMS = 100
const MAX_STORED = 100

const ENDPOINT = /\/v[23](-protobuf)?\/(?:pipeline|cursor)$/
const REQUEST_TYPE =
  /^(?:execute|batch|sequence|describe|(?:store|close)_sql|get_autocommit|close)$/
const START = /^\{"(?:baton"|requests":\[\{"type"|batch":\{"steps")/
const BATON = /"baton"\s*:\s*"([^"]+)"/
/** Steps that the client adds: a ROLLBACK in case of failure, and a probe for open transactions. */
const AFTERTHOUGHT = /^(?:ROLLBACK|SELECT 1)$/

type Stored = Map<number, Statement>

interface Step {
  statement: Statement
  parameters: unknown[]
  request: number
  step: number
}

/** By baton. A transaction sends a statement's text once, and from then on only its number. */
const streams = new Map<string, Stored>()

function keepStream(baton: string | undefined, stored: Stored): void {
  if (!baton || stored.size === 0) return
  if (streams.size >= MAX_STREAMS) streams.delete(streams.keys().next().value!)
  streams.set(baton, stored)
}

function stepsOf(requests: StreamRequest[], stored: Stored): Step[] {
  const steps: Step[] = []
  const add = (stmt: Stmt, request: number, step = 0): void => {
    const statement = stored.get(stmt.sql_id ?? -1) ?? parseStatement(stmt.sql ?? '', 'sqlite')
    steps.push({ statement, parameters: parametersOf(stmt), request, step })
  }
  for (const [index, request] of requests.entries()) {
    const { type, sql, sql_id: id, stmt, batch } = request
    if (type === 'store_sql' && stored.size < MAX_STORED)
      stored.set(id!, parseStatement(sql ?? '', 'sqlite'))
    else if (type === 'close_sql') stored.delete(id!)
    else if (type === 'execute' || type === 'sequence') add(stmt ?? request, index)
    for (const [step, { stmt: own, condition }] of batch?.steps.entries() ?? []) {
      const isAdded = condition && condition.type !== 'ok' && AFTERTHOUGHT.test(own.sql ?? '')
      if (!isAdded) add(own, index, step)
    }
  }
  return steps
}

function tell(call: LiveCall, outcome: Outcome): void {
  if (outcome === 'failed') return call.amend(0, true)
  const { rows = [], cols, affected_row_count: changed = 0 } = outcome ?? {}
  call.amend(rows.length || changed, false)
  if (rows.length > 1)
    call.returned(
      rows.map((row) => row.map(plain)),
      cols,
    )
}

/** Other APIs have a `/v2/pipeline` too. */
function requestsIn({ requests, batch }: Sent): StreamRequest[] | undefined {
  if (Array.isArray(batch?.steps) && batch.steps.every((step) => step?.stmt))
    return [{ type: 'batch', batch }]
  const isHrana = Array.isArray(requests) && requests.every((one) => REQUEST_TYPE.test(one?.type))
  return isHrana && requests.length > 0 ? requests : undefined
}

function carriedBy({ url }: Outgoing, body: string): Carried[] | undefined {
  const id = url.host + url.pathname.replace(ENDPOINT, '')
  const target = { driver: 'hrana', system: 'sqlite', id, generation: 2 }
  if (body.length > MAX_BODY_LENGTH)
    return START.test(body) ? [{ target, statement: parseStatement('', 'sqlite') }] : undefined
  const sent = jsonIn<Sent>(body) ?? {}
  const requests = requestsIn(sent)
  if (!requests) return undefined

  const baton = sent.baton ?? ''
  const stored: Stored = streams.get(baton) ?? new Map()
  const steps = stepsOf(requests, stored)
  if (requests.at(-1)?.type === 'close') streams.delete(baton)
  const calls: LiveCall[] = []
  const read = (text: string): void => {
    streams.delete(baton)
    keepStream(BATON.exec(text)?.[1], stored)
    const outcomes = (sent.requests ? pipelineOutcomes : cursorOutcomes)(text)
    for (const [at, { request, step }] of steps.entries())
      tell(calls[at]!, outcomes[request]?.[step])
  }
  return sentTogether(steps.map(({ statement }) => statement)).map((statement, at) => ({
    target,
    statement,
    parameters: steps[at]!.parameters,
    answered(answer, call) {
      if (calls.push(call) === steps.length) peek(answer, read)
      return undefined
    },
  }))
}

/** For a request whose body, once read, turns out to be another API's. */
function plainCall({ method, url }: Outgoing): Carried {
  const target = { driver: 'fetch', system: HTTP, id: HTTP }
  return { target, statement: statementOf(method, shapeOfUrl(url)) }
}

export const hrana: Protocol = (request) => {
  const { method, url, header, body, copyOfBody } = request
  const endpoint = method === 'POST' && ENDPOINT.exec(url.pathname)
  if (!endpoint) return undefined
  if (endpoint[1]) return void cannotObserve('libsql over protobuf', 'Its JSON protocol can.')
  if (body !== undefined) return carriedBy(request, body)
  // `@libsql/client` puts its text in a `Request`.
  if (header('content-type') !== 'application/json') return undefined
  return copyOfBody?.().then(
    (text) => {
      const carried = carriedBy(request, text)
      if (carried) expectLibsqlClient()
      return carried ?? [plainCall(request)]
    },
    () => [plainCall(request)],
  )
}
