// One HTTP request and its answer, whichever client sends it. It is a fetch, unless a protocol
// knows it as the carrier of a database's statements.
import { HTTP, type Target } from '../../../model/call.js'
import { FULLER } from '../../../model/fuller.js'
import type { Statement } from '../../../model/statement.js'
import { guarded } from '../../../platform/notices.js'
import { shapeOfUrl, statementOf } from '../../../urls/shape.js'
import { LiveCall } from '../../calls/live-call.js'
import type { Scope } from '../../requests/scope.js'
import { entryOf } from './entries.js'

const PART = 'Following an HTTP call'

/** All of it is the app's: never emit it. */
export interface Outgoing {
  client: 'fetch' | 'node:http'
  method: string
  url: URL
  /** `name` is in lower case. */
  header(name: string): string | undefined
  /** All of them, with their names in lower case. */
  headers?(): Iterable<[name: string, value: string]>
  /** Set when it is at hand as text. */
  body?: string
  /** For a body that a `Request` hides. It may be a stream, so only a protocol that knows better asks. */
  copyOfBody?(): Promise<string>
  /** The stack that made it, where it is sent and answered from events. */
  caller?: Error
}

export interface Answer {
  ok: boolean
  header(name: string): string | undefined
  /** Of a `fetch`. Its body is the app's to read. */
  response?: Response
}

/** One call that a request carries. */
export interface Carried {
  target: Target
  statement: Statement
  parameters?: unknown
  /** Told of a good answer before the call ends. Returns the rows, if the answer shows them. */
  answered?(answer: Answer, call: LiveCall): number | undefined
}

/** Returns `undefined` for a request that is not its own, and no calls for one that is counted elsewhere. */
export type Protocol = (
  request: Outgoing,
  scope: Scope,
) => Carried[] | Promise<Carried[]> | undefined

/** Told how a request ended: for a `fetch`, in the async call chain of the code that awaits it. */
export type End = (answer: Answer | undefined) => void

const protocols: Protocol[] = []

export function addProtocol(name: string, protocol: Protocol): void {
  protocols.push(guarded(`The ${name} hook`, protocol))
}

/** The statements of one batch share a round trip, so they are no loop. */
export function batched(statement: Statement): Statement {
  return {
    shape: statement.shape,
    reach: statement.reach,
    fingerprint: (parameters) => ({ ...statement.fingerprint(parameters), item: 0 }),
    items: () => [],
  }
}

/** What the fetch rules called this request, before its protocol was known. */
function withFormerName(statement: Statement, { client, method, url }: Outgoing): Statement {
  if (client !== 'fetch') return statement
  const { text: subject, [FULLER]: fuller } = statementOf(method, shapeOfUrl(url)).shape
  const shape = { ...statement.shape, formerly: { subject, [FULLER]: fuller } }
  // A spread would lose the methods of a parsed statement.
  return Object.assign(Object.create(statement) as Statement, { shape })
}

/** Begins calls that end with the request's answer. */
export function follow(scope: Scope, request: Outgoing, carried: Carried[]): End {
  const calls = carried.map(({ target, statement, parameters }) => {
    const call = new LiveCall(scope)
    const wasFetch = target.system !== HTTP && target.generation === 2
    call.describe(target, wasFetch ? withFormerName(statement, request) : statement, parameters)
    call.noteCaller(request.caller)
    return call
  })
  return (answer) => {
    for (const [index, call] of calls.entries()) {
      const rows = answer?.ok ? readAnswer(carried[index]!, answer, call) : 0
      call.end(rows ?? 0, !answer?.ok)
      call.noteCaller(entryOf(scope) ?? request.caller)
    }
  }
}

const readAnswer = guarded(PART, (carried: Carried, answer: Answer, call: LiveCall) =>
  carried.answered?.(answer, call),
)

function followLater(scope: Scope, request: Outgoing, pending: Promise<Carried[]>): End {
  let end: End | undefined
  let early: [Answer | undefined] | undefined
  scope.request.callBegan()
  void pending
    .then(
      guarded(PART, (carried: Carried[]) => {
        end = follow(scope, request, carried)
        if (early) end(...early)
      }),
      guarded(PART, (error: unknown) => {
        throw error
      }),
    )
    .finally(() => scope.request.callEnded())
  return (answer) => (end ? end(answer) : void (early = [answer]))
}

/** Begins the statements that the request carries, if a protocol knows it. */
export function beginCarried(scope: Scope, request: Outgoing): End | undefined {
  for (const protocol of protocols) {
    const carried = protocol(request, scope)
    if (carried instanceof Promise) return followLater(scope, request, carried)
    if (carried) return follow(scope, request, carried)
  }
  return undefined
}
