import { whenAssigned } from '../patching/assignments.js'
import { whenConstructed } from '../patching/emitters.js'
import { wrapMethod } from '../patching/modules.js'
import { askFor, giveBack, take, type Hold, type Lender } from '../connections/holds.js'
import { liveScope } from '../requests/scope.js'
import { isBusy as isMysqlBusy } from './mysql2.js'
import { isBusy as isPgBusy } from './pg-holds.js'

const PART = 'The knex hook'
/** Of other drivers, a connection in use could not be told from an idle one. */
const BUSY_TESTS: Record<string, Lender['isBusy'] | undefined> = {
  pg: isPgBusy,
  mysql2: isMysqlBusy,
}

interface Transaction {
  outerTx?: unknown
  client?: { driverName: string; pool?: { max: number } }
  acquireConnection(
    this: Transaction,
    config: { connection?: unknown } | undefined,
    use: (connection: object) => unknown,
  ): unknown
}

const asked = new WeakMap<Transaction, Hold | undefined>()
const lenders = new WeakMap<object, Lender>()

function lenderOf({ client, outerTx }: Transaction): Lender | undefined {
  const isBusy = client && BUSY_TESTS[client.driverName]
  if (outerTx || !isBusy || !client.pool) return undefined
  const { pool } = client
  if (!lenders.has(pool)) lenders.set(pool, { driver: 'knex', size: pool.max, isBusy, past: [] })
  return lenders.get(pool)
}

/** knex has a pool of its own, and sends BEGIN where no stack leads to the app. */
export function watchKnex(): void {
  whenConstructed(PART, ['acquireConnection', 'savepoint', 'isCompleted'], (found) => {
    // Its constructor is the last step that the app's call is on the stack of.
    whenAssigned<Transaction>(PART, found, '_lastChild', (transaction) => {
      const lender = lenderOf(transaction)
      asked.set(transaction, lender && askFor(liveScope(), lender))
    })
    wrapMethod(found as unknown as Transaction, 'acquireConnection', (acquire) => {
      return function (this: Transaction, config, use) {
        const hold = config?.connection ? undefined : asked.get(this)
        if (!hold) return acquire.call(this, config, use)
        return acquire.call(this, config, async (connection) => {
          take(connection, hold)
          try {
            return await use(connection)
          } finally {
            giveBack(connection)
          }
        })
      }
    })
  })
}
