// The pauses of a transaction: the times when it is open and no statement of it is running. They
// are measured on the idle clock, so a process that is busy or compiling makes none.
import type { CallSite } from '../../model/call.js'
import { LONG_HOLD_MS, type Pause } from '../../model/connections.js'
import type { Shape } from '../../model/statement.js'
import { idleNow } from '../../platform/clock.js'
import { guarded } from '../../platform/notices.js'
import { captureStack } from '../call-sites/stacks.js'
import type { Scope } from '../requests/scope.js'

const PART = 'Following transactions'
/** Points at which one request's transactions paused. */
const MAX_PAUSES = 10
/** The time for reading an answer's body: this much, and a share of the call's own. */
const BODY = { ms: 2, share: 0.1 }
const LOCKS = /\bpg_(try_)?advisory_|\bGET_LOCK\b|\bSKIP LOCKED\b/i

/** One pause while it lasts, with the HTTP calls that began and ended in it. */
interface Gap {
  from: number
  httpMs: number
  last?: { text: string; from: number; to: number; callSite: CallSite }
}

/** One request's transactions. */
export class Transactions {
  readonly open = new Set<Transaction>()
  readonly pauses: Pause[] = []

  add(pause: Pause): void {
    const { after, http, totalMs } = pause
    const known = this.pauses.find((one) => one.http === http && (http || one.after === after))
    if (!known) return void (this.pauses.length < MAX_PAUSES && this.pauses.push(pause))
    known.count++
    known.totalMs += totalMs
    known.longestMs = Math.max(known.longestMs, totalMs)
  }
}

/**
 * No async context tells a transaction's own HTTP call from that of a component beside it. But its
 * own begins after its last answer, fills most of the pause, and is followed at once by its next statement.
 */
function awaitedCall({ from, httpMs, last }: Gap, to: number): Gap['last'] {
  if (!last || httpMs + BODY.ms < (to - from) / 2) return undefined
  return to - last.to <= BODY.ms + (last.to - last.from) * BODY.share ? last : undefined
}

export class Transaction {
  gap: Gap | undefined
  private isLock = false
  private readonly all: Transactions | undefined

  constructor(
    private readonly scope: Scope | undefined,
    private readonly callSite: CallSite | undefined,
  ) {
    if (!scope || scope.ignored) return
    this.all = scope.request.calls.transactions ??= new Transactions()
    this.all.open.add(this)
  }

  note({ kind, text }: Shape): void {
    this.isLock ||= kind !== 'read' && LOCKS.test(text)
  }

  pause(): void {
    this.gap = { from: idleNow(), httpMs: 0 }
  }

  resume(after: string): void {
    const { gap, all, scope } = this
    this.gap = undefined
    if (!gap || !all || !scope) return
    const to = idleNow()
    const call = awaitedCall(gap, to)
    const ms = to - gap.from
    // A platform may have frozen the process since the response, and that passes for idle time.
    const mayHaveFrozen = scope.request.host === 'platform' && scope.request.closedAt !== undefined
    if (!call && (ms < LONG_HOLD_MS || mayHaveFrozen)) return
    all.add({
      after,
      http: call?.text,
      count: 1,
      totalMs: ms,
      longestMs: ms,
      isLock: this.isLock || undefined,
      callSite: call?.callSite ?? this.callSite,
    })
  }

  close(): void {
    this.all?.open.delete(this)
  }
}

/**
 * An HTTP call begins. If a transaction of its request is paused, this returns what to call at its
 * end. `caller` stands in for the current stack, where that leads to no caller.
 */
export const httpCallBegan = guarded(PART, (scope: Scope, text: string, caller?: Error) => {
  const gaps = [...(scope.request.calls.transactions?.open ?? [])].flatMap(({ gap }) => gap ?? [])
  if (gaps.length === 0 || scope.ignored) return undefined
  const from = idleNow()
  const first = caller ?? captureStack()
  return (entry?: Error): void => {
    const to = idleNow()
    const last = { text, from, to, callSite: [first, entry ?? captureStack()] }
    for (const gap of gaps) {
      gap.httpMs += to - Math.max(from, gap.last?.to ?? from)
      gap.last = last
    }
  }
})
