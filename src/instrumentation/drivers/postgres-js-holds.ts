// The connections that the app reserves of postgres.js.
import { guarded } from '../../platform/notices.js'
import { parseStatement } from '../../sql/statement.js'
import { askFor, giveBack, holds, PART, take } from '../connections/holds.js'
import type { Hold, Lender } from '../connections/holds.js'
import { sending } from '../connections/statements.js'
import { whenAssigned } from '../patching/assignments.js'
import { wrapMethod } from '../patching/modules.js'
import { liveScope } from '../requests/scope.js'

interface Sql {
  options: { max: number }
  unsafe(text: string): { handler: object; canceller?: object | null }
  reserve(): Promise<Sql>
  release(): unknown
}

/** By what a query knows of its client: its options in version 4, and its canceller in version 3. */
export const lenders = new WeakMap<object, Lender>()
/** By a reserved connection's handler: its latest query whose end is not reported. */
const unfollowed = new WeakMap<object, { active?: boolean }>()

function isBusy(handler: object): boolean {
  return Boolean(holds.get(handler)?.running) || unfollowed.get(handler)?.active === true
}

/** A cursor, or a statement that belongs to no request, still shows that its connection is in use. */
export function sendingUnfollowed(
  connection: object,
  query: { active?: boolean; strings: string[] },
): void {
  if (!holds.has(connection)) return
  unfollowed.set(connection, query)
  sending(connection, parseStatement(query.strings.join('?'), 'postgres').shape)
}

/** A reserved connection is known by the handler that its queries carry. This one is never run. */
const lend = guarded(PART, (reserved: Sql, hold: Hold) => {
  const { handler } = reserved.unsafe('')
  take(handler, hold)
  const methods = reserved as unknown as Record<PropertyKey, () => unknown>
  for (const name of ['release', ...Object.getOwnPropertySymbols(reserved)]) {
    const release = methods[name]
    if (typeof release !== 'function') continue
    methods[name] = () => (giveBack(handler), release())
  }
})

function followClient(sql: Sql): void {
  const lender: Lender = { driver: 'postgres', size: sql.options.max, isBusy, past: [] }
  lenders.set(sql.options, lender).set(sql.unsafe('').canceller ?? sql.options, lender)
  wrapMethod(sql, 'reserve', (reserve) => () => {
    const hold = askFor(liveScope(), lender)
    const pending = reserve()
    if (!hold) return pending
    const waits = hold.request.calls.poolWaits()
    const from = waits.begin(lender)
    // Beside the app's own reaction, since version 4's promise has methods that a new one would lack.
    pending.then(
      (reserved) => (waits.end(lender, from), lend(reserved, hold)),
      () => waits.end(lender, from),
    )
    return pending
  })
}

/** A client is a function, which is given `largeObject`, and then its `options` and `reserve`. */
export function watchReservations(): void {
  whenAssigned<Sql>(PART, Function.prototype, 'largeObject', (sql) => {
    if (Object.hasOwn(sql, 'unsafe')) whenAssigned(PART, sql, 'reserve', followClient)
  })
}
