// What the statements on a connection tell of its hold.
import type { Shape } from '../../model/statement.js'
import { guarded } from '../../platform/notices.js'
import { captureStack } from '../call-sites/stacks.js'
import type { Scope } from '../requests/scope.js'
import { callSiteIn, giveBack, Hold, holds, PART, take, type Lender } from './holds.js'
import { Transaction } from './transactions.js'

/** A script that begins a transaction may end it too, past where its text is cut. */
const BEGINS = /^(BEGIN|START TRANSACTION)\b[^;]*(;\s*SET\b[^;]*)*;?$/i
const ENDS = /(^|;)\s*(COMMIT|END|ABORT|PREPARE TRANSACTION|ROLLBACK(?!( \w+)? TO\b))\b/i
const TAKES_DUTY = /(^|;)\s*LISTEN\b|\b(pg_(try_)?advisory_lock(_shared)?|GET_LOCK)\s*\(/i
const DROPS_DUTY = /^UNLISTEN\b|\b(pg_advisory_unlock\w*|RELEASE_LOCK)\s*\(/i

function holdFor(connection: object, begins: boolean, scope: Scope | undefined): Hold | undefined {
  const hold = holds.get(connection)
  if (hold && (hold.isCheckout || !hold.request.finished)) return hold
  if (hold) giveBack(connection)
  if (!begins || !scope) return undefined
  take(connection, new Hold(scope.request))
  return holds.get(connection)
}

/**
 * A statement is sent on a connection. `isAwaited` promises a call of `answered`: without one, as
 * for a cursor, the time until the next answer is no pause. `lender` is for a transaction whose
 * checkout cannot be seen.
 */
export const sending = guarded(
  PART,
  (connection: object, shape: Shape, scope?: Scope, isAwaited?: boolean, lender?: Lender) => {
    const { text, kind } = shape
    const begins = kind === 'control' && BEGINS.test(text)
    const hold = holdFor(connection, begins, scope)
    if (!hold) return
    hold.lender ??= lender
    hold.transaction?.resume(hold.statement!)
    hold.statements++
    hold.statement = text
    if (isAwaited) hold.running++
    if (scope && scope.request !== hold.request) hold.isKept = true
    if (kind !== 'write') {
      if (TAKES_DUTY.test(text)) hold.duties++
      else if (hold.duties > 0 && DROPS_DUTY.test(text)) hold.duties--
    }

    if (begins) {
      hold.transaction?.close()
      if (scope) hold.callSite ??= callSiteIn(scope)
      hold.transaction = new Transaction(scope, hold.callSite)
    } else if (hold.transaction && ENDS.test(text)) endTransaction(connection, hold)
    else hold.transaction?.note(shape)
    // Kysely begins a transaction where no stack leads to the app. Its first statement stands in.
    if (scope && hold.transaction && hold.statements === 2) hold.callSite?.push(captureStack())
  },
)

export const answered = guarded(PART, (connection: object, failed: boolean) => {
  const hold = holds.get(connection)
  if (!hold || hold.running === 0 || --hold.running > 0 || !hold.transaction) return
  if (failed && BEGINS.test(hold.statement!)) endTransaction(connection, hold)
  else hold.transaction.pause()
})

/** Also for a transaction whose statements can no longer all be seen. */
export function endTransaction(connection: object, hold = holds.get(connection)): void {
  if (!hold) return
  hold.transaction?.close()
  hold.transaction = undefined
  if (!hold.isCheckout) giveBack(connection)
}
