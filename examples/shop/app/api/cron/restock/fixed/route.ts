import { timeLeft } from 'next-checkup'
import { isScheduler } from '@/lib/cron'
import { allProducts } from '@/lib/data/products'
import { setStocks } from '@/lib/data/stock'
import { unitsAvailable } from '@/lib/supplier'

export const maxDuration = 5
const BATCH = 10

// Fixed: it works in batches, and starts none that it could not finish.
export async function GET(request: Request) {
  if (!isScheduler(request)) return new Response(null, { status: 401 })
  const products = await allProducts()
  let restocked = 0
  while (restocked < products.length && timeLeft() > 1500) {
    const ids = products.slice(restocked, restocked + BATCH).map(({ id }) => id)
    await setStocks(ids, await unitsAvailable(ids))
    restocked += ids.length
  }
  return Response.json({ restocked })
}
