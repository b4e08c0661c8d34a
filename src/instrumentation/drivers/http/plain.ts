// A request that no protocol knows is a fetch.
import { HTTP, type Target } from '../../../model/call.js'
import { Hash } from '../../../text/hash.js'
import { readBody } from '../../../urls/body.js'
import { shapeOfUrl, statementOf, type UrlShape } from '../../../urls/shape.js'
import { httpCallBegan } from '../../connections/transactions.js'
import type { Scope } from '../../requests/scope.js'
import { entryOf } from './entries.js'
import { follow, type Answer, type Carried, type End, type Outgoing } from './exchange.js'
import { isTelemetry } from './telemetry.js'

const TARGETS: Record<Outgoing['client'], Target> = {
  fetch: { driver: 'fetch', system: HTTP, id: HTTP },
  'node:http': { driver: 'node:http', system: HTTP, id: 'node:http', generation: 2 },
}

/** Headers that differ between two requests for the same thing. */
const PER_REQUEST =
  /^(trace(parent|state)|baggage|sentry-trace|b3|newrelic|date|amz-sdk-.*|x-(b3-.*|datadog-.*|amzn-trace-id|amz-date|(request|correlation)-id|stripe-client-.*))$/

/** Other headers may ask for another user, language or range, and a poll's answer may change. */
function hashOfExchange(request: Outgoing, shape: UrlShape, answer: Answer): number {
  const hash = new Hash().addDigest(shape.fingerprint.all).addText(request.body ?? '')
  for (const [name, value] of request.headers?.() ?? []) {
    // AWS signs the headers that are left out here.
    if (!PER_REQUEST.test(name)) hash.addText(name).addText(value.replace(/Signature=\w+$/, ''))
  }
  return hash.addText(answer.header('etag') ?? '').digest()
}

function carriedBy(request: Outgoing, shape: UrlShape): Carried {
  const { client, method, header } = request
  const target = TARGETS[client]
  if (method === 'GET') {
    return {
      target,
      statement: statementOf(method, shape),
      answered: (answer, call) => void call.answeredWith(hashOfExchange(request, shape, answer)),
    }
  }
  // The parts of one upload are no items.
  const isPart = header('content-range') ?? header('upload-offset')
  const body = readBody(isPart ? undefined : request.body, header('x-amz-target'))
  return { target, statement: statementOf(method, shape, body) }
}

/** Begins the request as the fetch that it is, unless it is telemetry. */
export function beginPlain(
  scope: Scope,
  request: Outgoing,
  shape = shapeOfUrl(request.url),
): End | undefined {
  if (isTelemetry(request)) return undefined
  const carried = carriedBy(request, shape)
  const end = follow(scope, request, [carried])
  const { transactions } = scope.request.calls
  const endPause =
    transactions && httpCallBegan(scope, carried.statement.shape.text, request.caller)
  return endPause ? (answer) => (end(answer), endPause(entryOf(scope))) : end
}
