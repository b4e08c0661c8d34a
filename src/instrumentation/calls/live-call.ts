import { HTTP, type Target } from '../../model/call.js'
import type { Statement } from '../../model/statement.js'
import { moment, type Moment } from '../../platform/clock.js'
import { guarded } from '../../platform/notices.js'
import { captureStack, isTellingRepeat } from '../call-sites/stacks.js'
import { currentRender } from '../next/server.js'
import type { Execution, LiveGroup } from './group.js'
import type { CallLog } from './log.js'
import type { Scope } from '../requests/scope.js'

/** A statement this slow is worth a stack, whatever threshold the rules use. */
const SLOW_ENOUGH_FOR_A_STACK_MS = 10

/** The same for a wait for the pool. */
export const LONG_POOL_WAIT_MS = 50

/**
 * If the event loop was idle for less than this share of a query's time, the answer was probably
 * there long before the process could read it: it was loading a route or compiling.
 */
const MIN_IDLE_SHARE = 0.1

const lastEnded = new WeakMap<object, Moment>()

/** A query whose parameters cannot be read still has to end, or its request would wait for it. */
const addTo = guarded('Reading a query', (log: CallLog, execution: Execution) => log.add(execution))

/** One call on its way. A driver calls `describe` once it knows the statement, then `end`. */
export class LiveCall {
  private readonly started = moment()
  private readonly render: object | undefined
  private sent = this.started
  private target: Target | undefined
  private group: LiveGroup | undefined
  private wantsStack = false
  private ended = false

  constructor(readonly scope: Scope) {
    this.render = currentRender(scope.request)
    scope.request.callBegan()
  }

  describe(target: Target, statement: Statement, parameters: unknown): void {
    const { request, ignored = false, libraryCall } = this.scope
    this.target = target
    this.group = addTo(request.calls, {
      target,
      statement,
      parameters,
      startedAt: this.started.at,
      ignored,
      orm: libraryCall?.orm?.library,
      render: this.render,
    })
    this.wantsStack =
      !ignored && statement.shape.kind !== 'control' && isTellingRepeat(this.group?.count ?? 0)
  }

  /** The database could not have begun it before `when`: it waited for a connection until then. */
  notBefore(when: Moment | undefined): void {
    if (when && when.at > this.sent.at) this.sent = when
  }

  /** Counts the time until it was sent as spent waiting for a full pool. */
  waitedForPool(size: number | undefined): void {
    recordPoolWait(this.scope, this.started.idle, this.sent.idle, size)
    if (this.sent.idle - this.started.idle >= LONG_POOL_WAIT_MS) this.wantPoolCaller()
  }

  /** It waited long for the pool, so its caller is worth knowing. */
  private wantPoolCaller(): void {
    const { calls } = this.scope.request
    if (!this.group || calls.poolCallSite) return
    calls.poolCallSite = this.group.callSite
    this.wantsStack = true
  }

  /** For a connection that runs one query at a time: this began when the one before it ended. */
  endOn(connection: object, rows: number, failed: boolean): void {
    this.notBefore(lastEnded.get(connection))
    lastEnded.set(connection, this.end(rows, failed))
  }

  /** Returns when it ended. Only the first call counts. A driver that `blocks` is never kept waiting. */
  end(rows: number, failed: boolean, blocks = false): Moment {
    const end = moment()
    if (this.ended) return end
    this.ended = true

    const { group, sent } = this
    const { request } = this.scope
    request.calls.ended(this.target, group, this.started.at, end.at)
    if (group) {
      const tookMs = end.at - sent.at
      const wasBlocked = !blocks && end.idle - sent.idle < tookMs * MIN_IDLE_SHARE
      if (tookMs > group.slowestMs && !wasBlocked) {
        group.slowestMs = tookMs
        const isSlowQuery = tookMs >= SLOW_ENOUGH_FOR_A_STACK_MS && this.target?.system !== HTTP
        this.wantsStack ||= isSlowQuery && group.count === 1
      }
      group.rows += rows
      if (failed) group.failures++
    }
    request.callEnded()
    return end
  }

  /**
   * Takes the stack if this execution is worth one. Drivers call it twice: at the call, which shows
   * a caller that does not await, and after awaiting the result, which shows one behind an ORM.
   */
  noteCaller(): void {
    if (!this.wantsStack || !this.group) return
    const { callSite } = this.group
    const { libraryCall, caller } = this.scope
    if (libraryCall) libraryCall.wanted.push(callSite)
    else if (caller) callSite.unshift(caller)
    else if (!this.ended) callSite.unshift(captureStack())
    else callSite.splice(Math.min(callSite.length, 1), 0, captureStack())
  }
}

/** `from` and `to` are readings of the idle clock. */
export function recordPoolWait(scope: Scope, from: number, to: number, size?: number): void {
  if (scope.ignored || to <= from) return
  scope.request.calls.poolWait.add(from, to)
  scope.request.calls.poolSize = size
}

/** Passes a result on unchanged. Awaiting it here puts the app's async callers on the stack. */
export async function traced<Result>(call: LiveCall, result: Promise<Result>): Promise<Result> {
  try {
    return await result
  } finally {
    call.noteCaller()
  }
}
