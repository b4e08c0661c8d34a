import { numberIn } from '../../validation/checks.js'
import { defineRule } from '../rule.js'
import { perRequestAdvice } from '../../advice/singletons.js'

export const clientPerRequest = defineRule({
  id: 'client-per-request',
  on: 'construction',
  severity: 'warn',
  revision: 2,
  finds: 'A pool or client is constructed in `threshold` or more requests, and not closed.',
  why: 'Every request pays for a new connection, and leaves it open until the database refuses more.',
  wrong: `export async function GET() {
  const pool = new Pool()
  return Response.json((await pool.query('SELECT now()')).rows)
}`,
  right: `const pool = singleton('pool', () => new Pool())
export async function GET() {
  return Response.json((await pool.query('SELECT now()')).rows)
}`,
  silentOn:
    'Clients that are closed, memoised, or kept one for each database or tenant; clients that hold no database connection.',
  defaults: { threshold: 3 },
  options: { threshold: numberIn(2) },

  *check({ name, leakingRequests, constructions, location, generation }, { threshold }) {
    if (leakingRequests < threshold) return
    yield {
      message: `${name} was constructed in ${leakingRequests} requests and never closed`,
      subject: name,
      count: constructions,
      location,
      revision: generation,
      fix: perRequestAdvice(location?.file),
    }
  },
})
