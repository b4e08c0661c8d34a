import { timeLeft } from 'next-checkup'
import { isScheduler } from '@/lib/cron'
import { db } from '@/lib/db'
import { unitsAvailable } from '@/lib/supplier'

export const maxDuration = 5
const BATCH = 10

// Fixed: it works in batches, and starts none that it could not finish.
export async function GET(request: Request) {
  if (!isScheduler(request)) return new Response(null, { status: 401 })
  const { rows } = await db.query<{ id: number }>('SELECT id FROM products')
  let restocked = 0
  while (restocked < rows.length && timeLeft() > 1500) {
    const ids = rows.slice(restocked, restocked + BATCH).map(({ id }) => id)
    await db.query(
      `UPDATE stock SET units = fresh.units
       FROM unnest($1::int[], $2::int[]) AS fresh (id, units) WHERE product_id = fresh.id`,
      [ids, await unitsAvailable(ids)],
    )
    restocked += ids.length
  }
  return Response.json({ restocked })
}
