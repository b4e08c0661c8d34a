import type { LeakRecord } from '../../model/connections.js'
import { plural, truncate } from '../../text/format.js'
import { numberIn } from '../../validation/checks.js'
import { defineRule } from '../rule.js'

const WITHOUT_CHECKOUT: Record<string, string> = {
  postgres: 'query `sql` itself',
}

function adviceFor({ driver, inTransaction }: LeakRecord): string {
  if (!inTransaction)
    return `call \`release()\` in \`finally\`, or ${WITHOUT_CHECKOUT[driver] ?? 'use `pool.query()`'}`
  return driver === 'knex'
    ? 'commit or roll back on every path, or pass a callback to `knex.transaction()`, which does'
    : "commit or roll back on every path, and `release()` a client of your own in `finally`. An ORM's transaction that takes a callback does both"
}

export const connectionLeak = defineRule({
  id: 'connection-leak',
  on: 'leak',
  severity: 'warn',
  finds:
    'A connection is still checked out, and unused, `idleMs` after its request and `after()` work ended.',
  why: 'Each such request takes one more connection out of the pool. Once none is left, every query waits for ever.',
  wrong: `const client = await pool.connect()
const { rows } = await client.query(text)
client.release() // not reached if the query throws`,
  right: `const client = await pool.connect()
try {
  const { rows } = await client.query(text)
} finally {
  client.release()
}`,
  silentOn:
    'Clients that LISTEN or hold an advisory lock, a release in `after()`, a client kept at module level or in `singleton()`, and work that still uses the connection.',
  defaults: { idleMs: 5000 },
  options: { idleMs: numberIn(100) },

  *check(leak) {
    const { route, name, driver, count, poolSize, inTransaction, statement, location } = leak
    const connections = plural(count, 'connection')
    yield {
      message: `${route} never ${inTransaction ? 'ended its transaction on' : 'released'} ${connections}${poolSize ? ` of a pool of ${poolSize}` : ''}`,
      location,
      key: `${driver} ${name}`,
      count,
      details: statement ? [`The last statement: ${truncate(statement, 120)}`] : undefined,
      saving: { connections: count },
      fix: `${adviceFor(leak)}. That gives ${connections} back.`,
    }
  },
})
